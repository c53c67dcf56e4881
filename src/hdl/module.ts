import { known, memoized, type Dictionary } from '../base/index.js';
import type { Expression } from './nodes/expression.js';
import type { Signal } from './signals/signal.js';
import { bool, type Type } from './type.js';

/** What a register or an arithmetic result is for. Fault campaigns group their sites by it. */
export type Role = 'pe' | 'input' | 'skew' | 'output' | 'control' | 'checker' | 'status' | 'logic';

export type PortTypes = Dictionary<Type>;

export interface Port extends Signal {
  /** The name in the Verilog. */
  readonly name: string;
}

interface OutputPort extends Port {
  readonly value: Expression;
}

export interface Wire {
  readonly name: string;
  readonly value: Expression;
}

export interface RegisterData {
  readonly name: string;
  readonly type: Type;
  readonly role?: Role;
  /** The comment on its group of registers. */
  readonly about?: string;
  /** Absent when reset leaves the register alone. */
  readonly reset?: bigint;
  /** Whether an upset in it can outlast the next job. By default that is so if it needs a reset. */
  readonly lasts?: boolean;
  readonly enable: Expression;
  readonly next: Expression;
}

export interface MemoryWrite {
  readonly enable: Expression;
  readonly address: Expression;
  readonly data: Expression;
}

export interface MemoryData {
  readonly name: string;
  readonly type: Type;
  readonly depth: number;
  readonly writes: readonly MemoryWrite[];
}

export interface InstanceData {
  readonly name: string;
  readonly module: Module;
  /** Where in the array a cell sits. */
  readonly site?: readonly number[];
  /** By port key: what drives each input, and the net that each output drives. */
  readonly inputs: Dictionary<Expression>;
  readonly outputs: Dictionary<string>;
  /** What drives its active-low reset, if not the reset of the module around it. No scheme's pass can keep this. */
  readonly reset?: Expression;
}

declare const portTypes: unique symbol;

/** A piece of hardware as frozen data, on one clock and one synchronous reset. */
export interface Module<I extends PortTypes = PortTypes, O extends PortTypes = PortTypes> {
  readonly kind: 'module';
  readonly name: string;
  readonly about: string;
  /** @internal The role of everything inside that names none of its own. */
  readonly role?: Role;
  /** @internal Synthesis must not merge its logic with anything outside it. A replica must outlast later tools too. */
  readonly preserve?: 'boundary' | 'replica';
  /** @internal It is a memory and its read register alone, which becomes block RAM. */
  readonly isRam?: boolean;
  /** @internal The port's name, absent when nothing inside needs it. */
  readonly clock?: string;
  /** @internal Likewise. */
  readonly reset?: string;
  /** @internal */
  readonly inputs: readonly Port[];
  /** @internal */
  readonly outputs: readonly OutputPort[];
  /** @internal Port names in the order of declaration, where that is not simply inputs and then outputs. */
  readonly portOrder?: readonly string[];
  /** @internal Each wire comes after those that it reads. */
  readonly wires: readonly Wire[];
  /** @internal */
  readonly registers: readonly RegisterData[];
  /** @internal */
  readonly memories: readonly MemoryData[];
  /** @internal */
  readonly instances: readonly InstanceData[];
  /** Never set: it lets TypeScript check an instance's connections. */
  readonly [portTypes]?: { readonly inputs: I; readonly outputs: O };
}

/** The same module, kept apart in synthesis, which would otherwise share its logic or prove a check on it needless. */
export function preserved<M extends Module>(module: M): M {
  return Object.freeze({ ...module, preserve: module.preserve ?? 'boundary' });
}

/** The same for a module whose registers repeat those of another, so that even an optimiser of netlists could merge them. */
export function asReplica<M extends Module>(module: M): M {
  return Object.freeze({ ...module, preserve: 'replica' });
}

export function sharesReset({ module, reset }: InstanceData): boolean {
  return module.reset !== undefined && reset === undefined;
}

export function typesOf(ports: readonly Port[]): PortTypes {
  return Object.fromEntries(ports.map(({ key, type }) => [key, type]));
}

interface DeclaredPort extends Pick<Port, 'name' | 'type'> {
  readonly direction: 'in' | 'out';
}

/** Every port, clock and reset included, in the order of declaration. */
export function declaredPorts(module: Module): DeclaredPort[] {
  const { clock, reset, inputs, outputs, portOrder } = module;
  const clocking = [clock, reset].flatMap((name) => (name === undefined ? [] : { name, type: bool }));
  const ports: DeclaredPort[] = [
    ...[...clocking, ...inputs].map(({ name, type }) => ({ name, type, direction: 'in' as const })),
    ...outputs.map(({ name, type }) => ({ name, type, direction: 'out' as const })),
  ];
  return portOrder ? ports.sort((left, right) => portOrder.indexOf(left.name) - portOrder.indexOf(right.name)) : ports;
}

/** Every name that a module declares. */
export const namesIn = memoized((module: Module): ReadonlySet<string> => {
  const { inputs, outputs, wires, registers, memories, instances } = module;
  return new Set([
    ...[inputs, outputs, wires, registers, memories, instances].flatMap((items) => items.map(({ name }) => name)),
    ...instances.flatMap((instance) => Object.values(instance.outputs)),
    ...[module.clock, module.reset].filter((name) => name !== undefined),
  ]);
});

const outputsByKey = memoized((module: Module) => new Map(module.outputs.map((port) => [port.key, port])));

export function outputPort(module: Module, key: string): OutputPort {
  return known(outputsByKey(module), key);
}

/** Every distinct module under `top`, each after those that it instantiates. */
export function modulesUnder(top: Module): Module[] {
  const found = new Set<Module>();
  const visit = (module: Module): void => {
    if (found.has(module)) return;
    for (const instance of module.instances) visit(instance.module);
    found.add(module);
  };
  visit(top);
  return [...found];
}
