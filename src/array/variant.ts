import { own, type Dictionary } from '../base/index.js';
import type { Bit, BuiltUnit, Module } from '../hdl/index.js';
import { signal, type Part, type Signal } from '../hdl/signals/index.js';
import { probeLabel, type Kernel, type Probe, type Stream } from '../kernel/index.js';

/** One place from which a cell may get a stream's value. */
export interface Supply {
  /** A port of the PE, its own result register, or the stream's init: at any point, or at a packet's first. */
  readonly from: Signal | 'register' | 'init' | 'first_init';
  /** The registers on the way, in order. While `restarts` is high, one takes the stream's init. */
  readonly through?: readonly { readonly name: string; readonly when: Signal<1>; readonly restarts?: Signal<1> }[];
  /** When it takes the place of the supplies before it: while a port is high, or for so many beats of a packet. */
  readonly when?: Signal<1> | number;
}

interface ResultRegister {
  /** Its enable. Without one it takes a value in every cycle. */
  readonly when?: Signal<1>;
  /** While this is low, the operand passes through untouched. */
  readonly works?: Signal<1>;
  /** While this is high, it takes a held value from the stream's port. */
  readonly load?: Signal<1>;
  /** That value may be kept from job to job. */
  readonly isKept?: boolean;
}

/** What a PE has for one stream. */
export interface Channel {
  readonly supplies: readonly Supply[];
  /** Whether the cell gives it a new value. */
  readonly computes: boolean;
  readonly register?: ResultRegister;
  /** The delays after which the result leaves the PE, each on a port of its own. */
  readonly taps: readonly number[];
}

/** The beats in which a test holds in one PE: from `from`, and before `to` if there is one. They may count back. */
export interface Beats {
  readonly from: number;
  readonly to?: number;
  readonly backwards: boolean;
}

/** How a PE knows an index, or the outcome of a test on the indices. */
export type Reading =
  | { readonly kind: 'constant'; readonly value: number }
  /** From its port. With `slope`, that is its value in the first beat, and the PE counts on from there. */
  | { readonly kind: 'port'; readonly slope?: number }
  | ({ readonly kind: 'beats' } & Beats);

/** A kernel's cell, with its supplies before it and its registers after it. */
export interface CellVariant {
  readonly kind: 'cell';
  readonly name: string;
  readonly about: string;
  readonly kernel: Kernel;
  /** By stream, and by probe. */
  readonly channels: Dictionary<Channel>;
  readonly readings: Dictionary<Reading>;
  /** A register's enable for each stage into which the cell is cut. Operands are needed that much earlier than the rest. */
  readonly stages: readonly { readonly when?: Signal<1> }[];
  /** In how many of the last stages the cell works on a running sum, if more than one. That is needed so much earlier. */
  readonly sumStages?: number;
  /** Adds checks on the cell's float operations, given the enable of the registers after each stage. */
  readonly checkFloats?: (m: Part, units: readonly BuiltUnit[], enableAfter: (stage: number) => Bit) => void;
  /** The cell's operands and results go through ports, so that a scheme can lend it to a neighbour. */
  readonly isOpen?: boolean;
}

/** A kind of PE. One that is no cell of a recurrence, such as a factorisation's, comes as a finished module. */
export type Variant = (CellVariant | { readonly kind: 'module'; readonly module: Module }) & {
  readonly isPreserved?: boolean;
};

/** The key of the port on which a stream leaves a PE after a delay. */
export function tapKey(stream: string, delay: number = 1): string {
  return delay === 1 ? stream : `${stream}:after_${delay}`;
}

export function probePort(probe: Probe): Signal {
  return signal(`:${probeLabel(probe)}`, probe.type);
}

/** Whether a stream stays in the register that the cell reads it from. */
export function keeps(variant: Variant, { name }: Stream): boolean {
  return (
    variant.kind === 'cell' && (own(variant.channels, name)?.supplies.some(({ from }) => from === 'register') ?? false)
  );
}
