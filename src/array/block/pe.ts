import { at, byName, count, get, own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { listOf } from '../../base/words.js';
import { Part } from '../../hdl/assemble.js';
import { convertNode, substitute } from '../../hdl/construct.js';
import type { Expression } from '../../hdl/expression.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, uint } from '../../hdl/type.js';
import { constant, select, Value } from '../../hdl/value.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { openCell } from '../open-cell.js';
import { initOf } from '../pe-ports.js';
import { probeKey } from '../position.js';

/** What a PE has for one stream. */
export interface Fitting {
  /** For each supply, whether it is the init, and needs no port. */
  readonly supplies: readonly boolean[];
  /** What `works` is for: to let a value pass untouched, or to keep a result until the next. */
  readonly bypasses: boolean;
  readonly holds: boolean;
  readonly computes: boolean;
  readonly taps: readonly number[];
}

/** All in which PEs differ. Those that agree in it share a module. */
export interface Outfit {
  readonly fittings: Dictionary<Fitting>;
  /** The probes that are the same wherever the PE needs them. The cell is built for that. */
  readonly fixed: Dictionary<number>;
}

// A longer delay is a memory.
const MAX_SHIFT = 32;

export const PE_KEYS = {
  supply: (stream: string, supply: number): string => (supply === 0 ? stream : `${stream}:${supply}`),
  select: (stream: string, supply: number): string => `${stream}:takes_${supply}`,
  works: (stream: string): string => `${stream}:works`,
  tap: (stream: string, delay: number): string => (delay === 1 ? stream : `${stream}:after_${delay}`),
  ring: (words: number): string => `:ring_${words}`,
};

/** The sizes of the memories that some taps need. */
export function ringsOf(taps: readonly number[]): number[] {
  return taps.map((tap, index) => tap - (taps[index - 1] ?? 1) - 1).filter((words) => words >= MAX_SHIFT);
}

function delayed(m: Part, name: string, value: Value, from: number, to: number): Value {
  const stage = (before: Value, delay: number): Value =>
    m.register(`${name}_d${delay}`, value.type, { reset: 'none' }).set(before);
  const words = to - from - 1;
  if (words < MAX_SHIFT) return count(to - from).reduce((before, step) => stage(before, from + step + 1), value);
  const [memory, pointer] = [m.memory(name, value.type, words), m.read(PE_KEYS.ring(words), uint(bitsFor(words)))];
  memory.write(pointer, value);
  return stage(memory.read(pointer), to);
}

/** The kernel's cell, with a choice of supplies before it, and the registers of its links after it. */
export function timedElement(kernel: Kernel, { fittings, fixed }: Outfit, isOpen: boolean): Module {
  const handed = Object.keys(fittings).filter((name) => get(fittings, name).taps.length > 0);
  const m = new Part('pe', { role: 'pe', about: `One cell of ${kernel.name}, which hands on ${listOf(handed)}.` });
  const probes = byName(kernel.probes, (probe) => probe);
  const probed = (name: string): Value => {
    const [probe, value] = [get(probes, name), own(fixed, name)];
    return value === undefined ? m.read(probeKey(probe), probe.type) : constant(value, probe.type);
  };
  const placed = (roots: readonly Expression[], read: (net: string) => Value): ((root: Expression) => Expression) =>
    substitute(roots, ({ name }) => read(name).node);
  const supplied = (stream: Stream): Value => {
    const { name, type, boundary } = stream;
    const init = (): Value => (boundary ? new Value(placed([boundary], probed)(boundary)) : initOf(stream));
    const offers = (own(fittings, name)?.supplies ?? []).map((isInit, supply) =>
      isInit ? init() : m.read(PE_KEYS.supply(name, supply), type),
    );
    if (offers.length <= 1) return offers[0] ?? initOf(stream);
    return offers
      .reduce((usual, offer, supply) => select(m.flag(PE_KEYS.select(name, supply)), offer, usual))
      .named(`${name}_seen`);
  };
  const seen = byName(kernel.streams, supplied);
  const read = (net: string): Value => own(seen, net) ?? probed(net);
  const open = isOpen ? openCell(m, kernel, read) : undefined;
  const cell = placed(
    kernel.streams.flatMap(({ name, next }) => (next && !open && own(fittings, name)?.computes ? next : [])),
    read,
  );

  const outputs = kernel.streams.flatMap((stream) => {
    const { name, type, next } = stream;
    const [fitting, arrived] = [own(fittings, name), own(seen, name)];
    if (!fitting || !arrived || fitting.taps.length === 0) return [];
    const works = (): Value<1> => m.flag(PE_KEYS.works(name));
    // The mapping has proved that the result fits.
    const result =
      next && fitting.computes ? (open?.resultOf(stream) ?? new Value(convertNode(cell(next), type))) : arrived;
    const register = m.register(name, type, { reset: 'none' });
    register.set(fitting.bypasses ? select(works(), result, arrived) : result, fitting.holds ? { when: works() } : {});
    const values: Value[] = [];
    return fitting.taps.map((tap, index): [string, Value] => {
      values.push(delayed(m, name, values[index - 1] ?? register, fitting.taps[index - 1] ?? 1, tap));
      return [PE_KEYS.tap(name, tap), at(values, index)];
    });
  });
  return m.finish({ ...Object.fromEntries(outputs), ...open?.ports });
}
