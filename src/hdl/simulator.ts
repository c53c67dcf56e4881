import { at, get, known, memoized } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { compile } from './evaluate.js';
import type { Environment } from './evaluate.js';
import type { Expression } from './expression.js';
import type { Module } from './module.js';
import { wrapTo } from './type.js';

const compiled = memoized((expression: Expression) => compile([expression]));

/** A value that is worked out when it is read, and kept until something that it read changes. Idle logic costs nothing. */
class Signal {
  readonly #readers = new Set<Signal>();
  #value?: bigint;

  constructor(private readonly compute: (reader: Signal) => bigint = () => 0n) {}

  read(reader?: Signal): bigint {
    if (reader) this.#readers.add(reader);
    return (this.#value ??= this.compute(this));
  }

  write(value: bigint): void {
    if (value === this.#value) return;
    this.#value = value;
    const stale = [...this.#readers];
    for (let signal = stale.pop(); signal; signal = stale.pop()) {
      if (signal.#value === undefined) continue;
      signal.#value = undefined;
      for (const reader of signal.#readers) stale.push(reader);
    }
  }
}

/** Adds what the coming clock edge will do to `changes`, without doing it yet. */
type Clocked = (inReset: boolean, changes: (() => void)[]) => void;

/** Builds one instance, adds its state to `clocked`, and returns its outputs by key. */
function instantiate(module: Module, input: (key: string) => Signal, clocked: Clocked[]): Map<string, Signal> {
  const nets = new Map(module.inputs.map(({ key, name }) => [name, input(key)]));
  const memories = new Map(
    module.memories.map(({ name }) => [name, { words: new Map<bigint, bigint>(), version: new Signal() }]),
  );
  const environmentOf = (reader: Signal): Environment => ({
    net: (name) => known(nets, name).read(reader),
    word: (memory, address) => {
      const { words, version } = known(memories, memory);
      version.read(reader);
      return words.get(address) ?? 0n;
    },
  });
  const signalOf = (expression: Expression): Signal =>
    new Signal((reader) => at(compiled(expression)(environmentOf(reader)), 0));

  for (const { name, value } of module.wires) nets.set(name, signalOf(value));
  for (const { name, reset, ...update } of module.registers) {
    const [register, enable, next] = [new Signal(), signalOf(update.enable), signalOf(update.next)];
    nets.set(name, register);
    clocked.push((inReset, changes) => {
      const value = (inReset ? reset : undefined) ?? (enable.read() === 0n ? undefined : next.read());
      if (value !== undefined && value !== register.read()) changes.push(() => register.write(value));
    });
  }
  for (const { name, writes } of module.memories) {
    const { words, version } = known(memories, name);
    for (const write of writes) {
      const [enable, address, data] = [signalOf(write.enable), signalOf(write.address), signalOf(write.data)];
      clocked.push((_, changes) => {
        if (enable.read() === 0n) return;
        const [place, word] = [address.read(), data.read()];
        changes.push(() => {
          words.set(place, word);
          version.write(version.read() + 1n);
        });
      });
    }
  }
  for (const { module: child, inputs, outputs } of module.instances) {
    const driven = instantiate(child, (key) => signalOf(get(inputs, key)), clocked);
    for (const [key, net] of Object.entries(outputs)) nets.set(net, known(driven, key));
  }
  return new Map(module.outputs.map(({ key, value }) => [key, signalOf(value)]));
}

/** The cycle-by-cycle BigInt meaning of a module. Values are stored integers, and state starts as zeros. */
export class Simulator {
  readonly #inputs: ReadonlyMap<string, Signal>;
  readonly #outputs: ReadonlyMap<string, Signal>;
  readonly #clocked: Clocked[] = [];

  constructor(private readonly module: Module) {
    this.#inputs = new Map(module.inputs.map(({ key }) => [key, new Signal()]));
    this.#outputs = instantiate(module, (key) => known(this.#inputs, key), this.#clocked);
  }

  /** One cycle: returns the outputs as they stand before the clock edge, then takes the edge. Absent inputs are 0. */
  cycle(inputs: Dictionary<bigint>, { reset = false }: { readonly reset?: boolean } = {}): Record<string, bigint> {
    for (const { key, type } of this.module.inputs) known(this.#inputs, key).write(wrapTo(type, inputs[key] ?? 0n));
    const outputs = Object.fromEntries([...this.#outputs].map(([key, signal]) => [key, signal.read()]));
    const changes: (() => void)[] = [];
    for (const plan of this.#clocked) plan(reset, changes);
    for (const change of changes) change();
    return outputs;
  }
}
