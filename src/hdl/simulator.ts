import { at, get, known, memoized, type Dictionary } from '../base/index.js';
import type { Module } from './module.js';
import { compile, type Words } from './nodes/evaluate.js';
import { postOrder, type Expression } from './nodes/expression.js';
import { wrapTo } from './type.js';

const compiled = memoized((expression: Expression) => ({
  ...compile([expression]),
  memories: postOrder([expression]).flatMap((node) => (node.kind === 'read' ? node.memory : [])),
}));

/** A value that is worked out when it is read, and kept until something that it follows changes. Idle logic costs nothing. */
class Signal {
  readonly readers: Signal[] = [];
  #value?: bigint;

  /** `onStale` is told when a kept value is dropped. */
  constructor(
    private readonly compute: () => bigint = () => 0n,
    private readonly onStale?: () => void,
  ) {}

  read(): bigint {
    return (this.#value ??= this.compute());
  }

  write(value: bigint): void {
    if (value === this.#value) return;
    this.#value = value;
    const stale = [...this.readers];
    for (let signal = stale.pop(); signal; signal = stale.pop()) {
      if (signal.#value === undefined) continue;
      signal.#value = undefined;
      signal.onStale?.();
      for (const reader of signal.readers) stale.push(reader);
    }
  }
}

/** Adds what the coming clock edge will do to `changes`, without doing it yet. */
type Clocked = (inReset: boolean, changes: (() => void)[]) => void;

/** What the instances of one simulation share. */
interface Bench {
  readonly clocked: Clocked[];
  /** Those whose inputs have changed since they were last asked. The others would do the same again, to no effect. */
  readonly due: Set<Clocked>;
  /** Joins each signal to those that it follows, once all are there. */
  readonly joins: (() => void)[];
}

/** Builds one instance, and returns its outputs by key. */
function instantiate(module: Module, input: (key: string) => Signal, bench: Bench): Map<string, Signal> {
  const nets = new Map(module.inputs.map(({ key, name }) => [name, input(key)]));
  const memories = new Map(
    module.memories.map(({ name }) => [name, { words: new Map<bigint, bigint>(), version: new Signal() }]),
  );
  const words: Words = (memory, address) => known(memories, memory).words.get(address) ?? 0n;
  const signalOf = (expression: Expression, onStale?: () => void): Signal => {
    const meaning = compiled(expression);
    let sources: Signal[] = [];
    const signal = new Signal(
      () =>
        meaning.evaluate(
          sources.map((source) => source.read()),
          words,
        )[0] ?? 0n,
      onStale,
    );
    bench.joins.push(() => {
      sources = meaning.nets.map((name) => known(nets, name));
      for (const source of [...sources, ...meaning.memories.map((name) => known(memories, name).version)])
        source.readers.push(signal);
    });
    return signal;
  };

  // A port that only passes a net on needs no signal of its own, if that net has one by now.
  const shared = (value: Expression): Signal =>
    (value.kind === 'net' ? nets.get(value.name) : undefined) ?? signalOf(value);

  for (const { name, value } of module.wires) nets.set(name, signalOf(value));
  for (const { name, reset, ...update } of module.registers) {
    const wake = (): void => void bench.due.add(plan);
    const [register, enable, next] = [new Signal(), signalOf(update.enable, wake), signalOf(update.next, wake)];
    const plan: Clocked = (inReset, changes) => {
      const value = (inReset ? reset : undefined) ?? (enable.read() === 0n ? undefined : next.read());
      if (value !== undefined && value !== register.read()) changes.push(() => register.write(value));
    };
    nets.set(name, register);
    bench.clocked.push(plan);
  }
  for (const { name, writes } of module.memories) {
    const { words: held, version } = known(memories, name);
    const ports = writes.map(({ enable, address, data }) => [enable, address, data].map((value) => signalOf(value)));
    const plan: Clocked = (_, changes) => {
      bench.due.add(plan);
      for (const port of ports) {
        if (at(port, 0).read() === 0n) continue;
        const [place, word] = [at(port, 1).read(), at(port, 2).read()];
        changes.push(() => {
          held.set(place, word);
          version.write(version.read() + 1n);
        });
      }
    };
    bench.clocked.push(plan);
  }
  for (const { module: child, inputs, outputs, reset } of module.instances) {
    if (reset) throw new RangeError(`internal: ${child.name} has a reset of its own, which only Verilog can show.`);
    const driven = instantiate(child, (key) => shared(get(inputs, key)), bench);
    for (const [key, net] of Object.entries(outputs)) nets.set(net, known(driven, key));
  }
  return new Map(module.outputs.map(({ key, value }) => [key, shared(value)]));
}

/** The cycle-by-cycle BigInt meaning of a module. Values are stored integers, and state starts as zeros. */
export class Simulator {
  readonly #inputs: ReadonlyMap<string, Signal>;
  readonly #outputs: ReadonlyMap<string, Signal>;
  readonly #bench: Bench = { clocked: [], due: new Set(), joins: [] };
  #asksAll = true;

  constructor(private readonly module: Module) {
    this.#inputs = new Map(module.inputs.map(({ key }) => [key, new Signal()]));
    this.#outputs = instantiate(module, (key) => known(this.#inputs, key), this.#bench);
    for (const join of this.#bench.joins.splice(0)) join();
  }

  /** One cycle: returns the outputs as they stand before the clock edge, then takes the edge. Absent inputs are 0. */
  cycle(inputs: Dictionary<bigint>, { reset = false }: { readonly reset?: boolean } = {}): Record<string, bigint> {
    for (const { key, type } of this.module.inputs) known(this.#inputs, key).write(wrapTo(type, inputs[key] ?? 0n));
    const outputs = Object.fromEntries([...this.#outputs].map(([key, signal]) => [key, signal.read()]));
    const { clocked, due } = this.#bench;
    const asked = reset || this.#asksAll ? clocked : [...due];
    this.#asksAll = reset;
    due.clear();
    const changes: (() => void)[] = [];
    for (const plan of asked) plan(reset, changes);
    for (const change of changes) change();
    return outputs;
  }
}
