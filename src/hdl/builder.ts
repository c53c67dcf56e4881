import { cached, listOf, mapValues, misuse, quote, requireOptions, type Dictionary } from '../base/index.js';
import { throughPaths } from './combinational.js';
import type { Float } from './float/float.js';
import { FloatMemory, FloatRegister } from './float/state.js';
import { isFloatType, type FloatType, type IfFloat } from './float/type.js';
import { storedFloat } from './float/nodes.js';
import { allTyped, isHardware, typeOf } from './float/typed.js';
import { placeGrid, type Grid, type Site, type Wiring } from './grid.js';
import { namesIn, sharesReset, type Module, type Port, type PortTypes, type Role } from './module.js';
import { Scope } from './names.js';
import { netNode } from './nodes/construct.js';
import type { Expression } from './nodes/expression.js';
import { storedValue, type Literal } from './nodes/literal.js';
import { asCondition } from './nodes/operators.js';
import { Instance, Memory, Register, type Adopt, type Values } from './parts.js';
import { packRails, requireRails, type Rails } from './signals/rails.js';
import { alarm, CAUSES, isReport, mergeReports, RAILS, type Cause } from './signals/reports.js';
import type { Driven, Signal } from './signals/signal.js';
import { requireType, sameType, type Type } from './type.js';
import { fit, nodeOf, Value, type Bit } from './value.js';
import { cutIntoWires } from './wiring.js';

export interface ModuleOptions {
  /** One line for the comment above the module. */
  readonly about?: string;
  /** @internal */
  readonly role?: Role;
  /** @internal The ports of a core's outermost module, in order. They keep their names. It always has a clock and reset. */
  readonly topPorts?: readonly string[];
  /** @internal Set for a user's module, whose code sees a float as a `Float`. All other code sees its bits. */
  readonly hasFloats?: boolean;
}

export interface RegisterOptions {
  /** The value after reset, 0 by default. `'none'` saves the logic, for data that is written before it is read. */
  readonly reset?: Literal | 'none';
  /** @internal */
  readonly role?: Role;
  /** @internal */
  readonly about?: string;
  /** @internal */
  readonly lasts?: boolean;
}

/** Where registers are declared: a builder, or one of its groups. */
export interface Registers {
  register<W extends number>(name: string, type: Type<W>, options?: RegisterOptions): Register<W>;
}

export type Outputs<R extends Dictionary<Value | Float>> = { readonly [K in keyof R]-?: NonNullable<R[K]>['type'] };

const MAX_MEMORY_DEPTH = 2 ** 24;

/** Declares the state and the instances of the module being built. */
export class Builder {
  readonly #name: string;
  readonly #options: ModuleOptions;
  readonly #clocking: { readonly clock: string; readonly reset: string };
  readonly #scope: Scope;
  readonly #own = new Set<Expression>();
  readonly #memoryNames = new Set<string>();
  readonly #inputs = new Map<string, { readonly port: Port; readonly value: Value }>();
  readonly #driven = new Map<string, Driven>();
  readonly #registers: Register[] = [];
  readonly #memories: Memory[] = [];
  readonly #instances: Instance[] = [];
  readonly #sites = new Set<string>();
  #open = true;

  /** @internal */
  constructor(name: string, options: ModuleOptions = {}) {
    if (typeof name !== 'string') throw misuse(`a module needs a name, not ${quote(name)}.`);
    this.#name = name;
    this.#options = options;
    this.#clocking = options.topPorts ? { clock: 'aclk', reset: 'aresetn' } : { clock: 'clk_i', reset: 'rst_ni' };
    this.#scope = new Scope([
      ...Object.values(this.#clocking),
      ...(options.topPorts ? [name, ...options.topPorts] : []),
    ]);
  }

  register<F extends FloatType>(name: string, type: F, options?: RegisterOptions): IfFloat<F, FloatRegister, Register>;
  register<W extends number>(name: string, type: Type<W>, options?: RegisterOptions): Register<W>;
  register(name: string, type: Type, options: RegisterOptions = {}): Register | FloatRegister {
    requireOptions(options, ['reset', 'role', 'about', 'lasts'], `register "${name}"`);
    requireType(type, `register "${name}"`);
    const { reset = type.blank?.() ?? 0, role, about, lasts } = options;
    const subject = `the reset value of "${name}"`;
    const bitsOf = (literal: Literal): bigint =>
      this.#isFloat(type) ? storedFloat(literal, type, subject) : storedValue(literal, type, subject);
    const stored = reset === 'none' ? undefined : bitsOf(reset);
    const declared = { name: this.#scope.claim(name, '_q'), type, role, about, lasts, reset: stored };
    const register = new Register(this.#net(declared.name, type), declared, name, this.#adopt);
    this.#registers.push(register);
    return this.#isFloat(type) ? new FloatRegister(register, type, name) : register;
  }

  memory<F extends FloatType>(name: string, type: F, depth: number): IfFloat<F, FloatMemory, Memory>;
  memory<W extends number>(name: string, type: Type<W>, depth: number): Memory<W>;
  memory(name: string, type: Type, depth: number): Memory | FloatMemory {
    requireType(type, `memory "${name}"`);
    if (!Number.isInteger(depth) || depth < 2 || depth > MAX_MEMORY_DEPTH) {
      throw misuse(`memory "${name}" must hold from 2 to ${MAX_MEMORY_DEPTH} words, not ${quote(depth)}.`);
    }
    const declared = { name: this.#scope.claim(name, '_mem'), type, depth };
    const memory = new Memory(declared, name, this.#adopt);
    this.#memoryNames.add(declared.name);
    this.#memories.push(memory);
    return this.#isFloat(type) ? new FloatMemory(memory, type, name) : memory;
  }

  instance<I extends PortTypes, O extends PortTypes>(name: string, module: Module<I, O>): Instance<I, O> {
    return this.#instantiate(name, module, undefined);
  }

  /** Puts a cell at a site of the array. The instance is named for where it sits, and counts as one PE. */
  place<I extends PortTypes, O extends PortTypes>(cell: Module<I, O>, site: readonly number[]): Instance<I, O> {
    if (!Array.isArray(site) || site.length === 0 || !site.every((index) => Number.isInteger(index) && index >= 0)) {
      throw misuse('a site is a list of whole numbers from 0 up, such as [2, 3].');
    }
    const place = site.join('_');
    if (this.#sites.has(place)) throw misuse(`two cells are placed at [${site.join(', ')}].`);
    this.#sites.add(place);
    return this.#instantiate(`${requireModule(cell).name}_${place}`, cell, site);
  }

  /** Places a cell at each site of a line or a plane, and links it to its neighbours. Sites may differ in their cell. */
  grid<const S extends readonly number[], I extends PortTypes, O extends PortTypes>(
    shape: S,
    cell: Module<I, O> | ((site: Site<S>) => Module<I, O>),
    wiring: Wiring<S, I, O>,
  ): Grid<S, O> {
    return placeGrid(shape, (site) => this.place(typeof cell === 'function' ? cell(site) : cell, site), wiring);
  }

  /** Raises the core's `error`, from however deep inside, in a cycle when a bit is set. */
  raise(cause: Cause, when: Bit): void {
    if (!CAUSES.includes(cause)) throw misuse(`a cause is one of ${listOf(CAUSES)}, not ${quote(cause)}.`);
    const subject = 'the condition of raise()';
    this.drive(alarm(cause), new Value(this.#adopt(asCondition(nodeOf(when, subject), subject), subject)));
  }

  /** Raises a fault in a cycle when a checker's two rails are equal. */
  watch(rails: Rails): void {
    requireOptions(rails, ['zero', 'one'], 'watch()');
    const pair = requireRails(rails);
    this.raise('fault', pair.zero.eq(pair.one));
    this.drive(RAILS, packRails(pair));
  }

  /** @internal Registers that keep one piece of state. The Verilog has `about` as a comment above them. */
  group(about: string, lasts?: boolean): Registers {
    return { register: (name, type, options) => this.register(name, type, { ...options, about, lasts }) };
  }

  /** @internal Passes on what some instances report, or all of them. */
  forward(instances: readonly Instance[] = this.#instances): void {
    for (const instance of instances)
      for (const port of instance.module.outputs.filter(isReport)) this.drive(port, instance.read(port));
  }

  /** @internal An instance that counts as a part of the PE at a site. */
  attach(name: string, module: Module, site: readonly number[]): Instance {
    return this.#instantiate(name, module, site);
  }

  /** @internal An input comes into being as it is first read, so that a module has no port that it does not use. */
  read<W extends number>(wire: Signal<W>): Value<W> {
    const { key, type } = wire;
    const { value } = cached(this.#inputs, key, () => {
      requireType(type, `input "${key}"`);
      const name = this.#portName(key, '_i');
      return { port: { ...wire, name }, value: new Value(this.#net(name, type)) };
    });
    if (!sameType(value.type, type)) throw new RangeError(`internal: "${this.#name}" reads ${key} as two types.`);
    return value as Value<W>;
  }

  /** @internal Only a report may be driven more than once. */
  drive(wire: Signal, given: Value): void {
    const [earlier, value] = [this.#driven.get(wire.key), new Value(fit(given, wire.type, `output "${wire.key}"`))];
    if (earlier && !isReport(wire)) throw new RangeError(`internal: "${this.#name}" drives ${wire.key} twice.`);
    this.#driven.set(wire.key, { port: wire, value: earlier ? mergeReports(wire, earlier.value, value) : value });
  }

  /** @internal */
  input<W extends number>(key: string, type: Type<W>): Value<W> {
    return this.read({ key, type });
  }

  /** @internal */
  inputs<I extends PortTypes>(types: I): Values<I> {
    return mapValues(types, (type, key) => this.input(key, type)) as Values<I>;
  }

  /** @internal */
  finish(results: Dictionary<Value | Float> = {}): Module {
    const named = Object.entries(results).map(([key, value]) => {
      if (!isHardware(value)) {
        throw misuse(`output "${key}" of "${this.#name}" must be a hardware value, not ${quote(value)}.`);
      }
      if (this.#driven.has(key)) throw misuse(`an output cannot be called "${key}". Raise an alarm with m.raise().`);
      return { port: { key, type: this.#options.hasFloats ? typeOf(value) : value.type }, value };
    });
    const outputs = [...named, ...this.#driven.values()].map(({ port, value }) => ({
      ...port,
      name: this.#portName(port.key, '_o'),
      value: this.#adopt(value.node, `output "${port.key}"`),
    }));
    this.#open = false;
    const registers = this.#registers.map((register) => register.finish());
    const memories = this.#memories.map((memory) => memory.finish());
    const instances = this.#instances.map((instance) => instance.finish());
    const roots = [
      ...instances.flatMap(({ inputs, reset }) => [...Object.values(inputs), ...(reset ? [reset] : [])]),
      ...registers.flatMap(({ next, enable }) => [next, enable]),
      ...memories.flatMap(({ writes }) => writes.flatMap(({ address, data, enable }) => [address, data, enable])),
      ...outputs.map(({ value }) => value),
    ];
    const { wires, wired } = cutIntoWires(roots, this.#scope);
    const { topPorts: top, about = '', role } = this.#options;
    const clocked = registers.length + memories.length > 0 || instances.some(({ module }) => module.clock);
    const resets = registers.some(({ reset }) => reset !== undefined) || instances.some(sharesReset);
    const built: Module = Object.freeze({
      kind: 'module',
      name: this.#name,
      about,
      role,
      clock: top || clocked ? this.#clocking.clock : undefined,
      reset: top || resets ? this.#clocking.reset : undefined,
      inputs: frozen([...this.#inputs.values()].map(({ port }) => port)),
      outputs: frozen(outputs.map((port) => ({ ...port, value: wired(port.value) }))),
      portOrder: top,
      wires: frozen(wires),
      registers: frozen(registers.map((data) => ({ ...data, next: wired(data.next), enable: wired(data.enable) }))),
      memories: frozen(
        memories.map((memory) => ({
          ...memory,
          writes: frozen(
            memory.writes.map(({ address, data, enable }) => ({
              address: wired(address),
              data: wired(data),
              enable: wired(enable),
            })),
          ),
        })),
      ),
      instances: frozen(
        instances.map((data) => ({
          ...data,
          inputs: Object.freeze(mapValues(data.inputs, wired)),
          ...(data.reset && { reset: wired(data.reset) }),
        })),
      ),
    });
    throughPaths(built);
    return built;
  }

  #instantiate<I extends PortTypes, O extends PortTypes>(
    wish: string,
    module: Module<I, O>,
    site: readonly number[] | undefined,
  ): Instance<I, O> {
    // Verilator warns of a net that has the name of the instance around it.
    const name = this.#scope.claim(wish, '', namesIn(requireModule(module)));
    const nets = Object.fromEntries(
      module.outputs.map(({ key, type }) => [key, this.#net(this.#scope.claim(`${name}_${key}`), type)]),
    );
    const outputs = Object.freeze(mapValues(nets, (net) => net.name));
    const declared = { name, module, site: site && [...site], outputs };
    const instance = new Instance<I, O>(declared, nets, this.#adopt, this.#options.hasFloats ?? false);
    this.#instances.push(instance);
    return instance;
  }

  #isFloat(type: Type): type is FloatType {
    return this.#options.hasFloats === true && isFloatType(type);
  }

  #portName(key: string, suffix: string): string {
    return this.#options.topPorts ? key : this.#scope.claim(key, suffix);
  }

  #net(name: string, type: Type): ReturnType<typeof netNode> {
    this.#requireOpen();
    const net = netNode(name, type);
    this.#own.add(net);
    return net;
  }

  #requireOpen(): void {
    if (!this.#open) throw misuse(`module "${this.#name}" is finished, and can no longer be changed.`);
  }

  readonly #adopt: Adopt = (root, subject) => {
    this.#requireOpen();
    const unchecked = [root];
    for (let node = unchecked.pop(); node; node = unchecked.pop()) {
      if (this.#own.has(node)) continue;
      if (node.kind === 'net' || (node.kind === 'read' && !this.#memoryNames.has(node.memory))) {
        const foreign = node.kind === 'net' ? node.name : node.memory;
        throw misuse(`${subject} uses ${foreign}, which belongs to another module. Pass it in through an input.`);
      }
      this.#own.add(node);
      unchecked.push(...node.operands);
    }
    return root;
  };
}

function frozen<T>(items: readonly T[]): readonly T[] {
  return Object.freeze(items.map((item) => Object.freeze(item)));
}

export function requireBuilder(m: Builder, call: string): Builder {
  if (m instanceof Builder) return m;
  throw misuse(`${call}() adds to a module, so it takes that module's builder first: ${call}(m, ...).`);
}

export function requireModule<M extends Module>(module: M): M {
  if ((module as Partial<Module> | undefined)?.kind !== 'module') {
    throw misuse(`expected a module or a cell, not ${quote(module)}.`);
  }
  return module;
}

/** A piece of hardware. `body` gets the inputs and a builder for state and instances, and returns the outputs. */
export function module<I extends PortTypes, R extends Dictionary<Value | Float>>(
  name: string,
  inputs: I,
  body: (inputs: Values<I>, m: Builder) => R,
  options: ModuleOptions = {},
): Module<I, Outputs<R>> {
  const builder = new Builder(name, options);
  const values = builder.inputs<PortTypes>(inputs);
  const results: unknown = body((options.hasFloats ? allTyped(values) : values) as Values<I>, builder);
  if (typeof results !== 'object' || results === null || isHardware(results)) {
    throw misuse(`the body of "${name}" must return its outputs by name, such as { y: sum }.`);
  }
  builder.forward();
  return builder.finish(results as R) as Module<I, Outputs<R>>;
}
