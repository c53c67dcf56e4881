import { at, get, known, memoized } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { compile } from './evaluate.js';
import type { Environment } from './evaluate.js';
import type { Expression } from './expression.js';
import { outputPort } from './module.js';
import type { Module } from './module.js';
import { wrapTo } from './type.js';

const compiled = memoized((expression: Expression) => compile([expression]));

/** One instance's state, and its nets' values in the present cycle. */
class Frame implements Environment {
  readonly #registers = new Map<string, bigint>();
  readonly #children = new Map<string, Frame>();
  readonly #words = new Map<string, Map<bigint, bigint>>();
  readonly #drivers = new Map<string, () => bigint>();
  readonly #settled = new Map<string, bigint>();

  constructor(
    readonly module: Module,
    input: (key: string) => bigint,
  ) {
    for (const { key, name } of module.inputs) this.#drivers.set(name, () => input(key));
    for (const { name, value } of module.wires) this.#drivers.set(name, () => this.value(value));
    for (const { name } of module.registers) this.#registers.set(name, 0n);
    for (const { name } of module.memories) this.#words.set(name, new Map());
    for (const instance of module.instances) {
      const child = new Frame(instance.module, (key) => this.value(get(instance.inputs, key)));
      this.#children.set(instance.name, child);
      for (const [key, net] of Object.entries(instance.outputs)) this.#drivers.set(net, () => child.output(key));
    }
  }

  net(name: string): bigint {
    let value = this.#registers.get(name) ?? this.#settled.get(name);
    if (value === undefined) {
      value = known(this.#drivers, name)();
      this.#settled.set(name, value);
    }
    return value;
  }

  word(memory: string, address: bigint): bigint {
    return known(this.#words, memory).get(address) ?? 0n;
  }

  value(expression: Expression): bigint {
    return expression.kind === 'net' ? this.net(expression.name) : at(compiled(expression)(this), 0);
  }

  output(key: string): bigint {
    return this.value(outputPort(this.module, key).value);
  }

  /** Adds what the coming clock edge will do to `changes`, without doing it yet. */
  planEdge(inReset: boolean, changes: (() => void)[]): void {
    for (const { name, reset, enable, next } of this.module.registers) {
      const value = (inReset ? reset : undefined) ?? (this.value(enable) === 0n ? undefined : this.value(next));
      if (value !== undefined) changes.push(() => this.#registers.set(name, value));
    }
    for (const { name, writes } of this.module.memories) {
      for (const write of writes.filter(({ enable }) => this.value(enable) !== 0n)) {
        const [address, data] = [this.value(write.address), this.value(write.data)];
        changes.push(() => known(this.#words, name).set(address, data));
      }
    }
    for (const child of this.#children.values()) child.planEdge(inReset, changes);
  }

  unsettle(): void {
    this.#settled.clear();
    for (const child of this.#children.values()) child.unsettle();
  }
}

/** The cycle-by-cycle BigInt meaning of a module. Values are stored integers, and state starts as zeros. */
export class Simulator {
  readonly #top: Frame;
  #inputs: Dictionary<bigint> = {};

  constructor(module: Module) {
    const types = new Map(module.inputs.map(({ key, type }) => [key, type]));
    this.#top = new Frame(module, (key) => wrapTo(known(types, key), this.#inputs[key] ?? 0n));
  }

  /** One cycle: returns the outputs as they stand before the clock edge, then takes the edge. Absent inputs are 0. */
  cycle(inputs: Dictionary<bigint>, { reset = false }: { readonly reset?: boolean } = {}): Record<string, bigint> {
    this.#inputs = inputs;
    this.#top.unsettle();
    const outputs = Object.fromEntries(this.#top.module.outputs.map(({ key }) => [key, this.#top.output(key)]));
    const changes: (() => void)[] = [];
    this.#top.planEdge(reset, changes);
    for (const change of changes) change();
    return outputs;
  }
}
