// The one description of a core's registers, from which its Verilog, its C header and its documents are made.
import { at, count } from '../base/index.js';
import { bitsFor } from '../hdl/index.js';
import type { Signal } from '../hdl/signals/index.js';

export const WORD_BITS = 32;
const LEAST_ADDRESS_BITS = 12;

/** `ro` shows a constant or a signal, `rw` keeps a setting, `wo` gives a pulse for a 1, and `w1c` keeps an event until it gets a 1. */
export type Access = 'ro' | 'rw' | 'wo' | 'w1c';

export interface Field {
  readonly name: string;
  readonly about: string;
  /** Counted from bit 0 of its register's first word. */
  readonly low: number;
  readonly width: number;
  readonly access: Access;
  /** What it shows or drives. An event is the rise of this signal, or its fall. */
  readonly signal?: Signal;
  readonly onFall?: boolean;
  /** The value of a constant. */
  readonly value?: number;
  /** The names of its values, from 0 up, where they have some. */
  readonly names?: readonly string[];
}

/** A register before it has its place. */
export interface RegisterPlan {
  readonly name: string;
  readonly about: string;
  readonly fields: readonly Field[];
}

export interface BusRegister extends RegisterPlan {
  /** In bytes. */
  readonly offset: number;
  readonly words: number;
}

export interface RegisterMap {
  readonly addressBits: number;
  readonly registers: readonly BusRegister[];
}

/** Something that can raise `irq`. */
export type Interrupt = Pick<Field, 'name' | 'about' | 'low' | 'onFall'> & { readonly signal: Signal };

/** The registers that hold a bit for each interrupt. */
export const [IRQ_ENABLE, IRQ_STATUS] = ['irq_enable', 'irq_status'];

export function fieldFor(name: string, about: string, low: number, access: Access, signal: Signal): Field {
  return { name, about, low, width: signal.type.width, access, signal };
}

/** A register that is one field, of the same name. */
export function whole(name: string, about: string, access: Access, source: Signal | number): RegisterPlan {
  const field =
    typeof source === 'number'
      ? { name, about, low: 0, width: WORD_BITS, access, value: source }
      : fieldFor(name, about, 0, access, source);
  return { name, about, fields: [field] };
}

export function isWhole({ name, fields }: RegisterPlan): boolean {
  return fields.length === 1 && at(fields, 0).name === name;
}

/** Puts registers one after another, from an offset. An absent one leaves its word free. */
export function placed(first: number, plans: readonly (RegisterPlan | undefined)[]): BusRegister[] {
  let offset = first;
  return plans.flatMap((plan) => {
    const words = Math.ceil(Math.max(1, ...(plan?.fields ?? []).map(({ low, width }) => low + width)) / WORD_BITS);
    offset += 4 * words;
    return plan ? { ...plan, offset: offset - 4 * words, words } : [];
  });
}

export function registerMap(registers: readonly BusRegister[]): RegisterMap {
  const end = Math.max(...registers.map(({ offset, words }) => offset + 4 * words));
  return { addressBits: Math.max(LEAST_ADDRESS_BITS, bitsFor(end)), registers };
}

/** The bits of a field that lie in one word. */
export interface Slice {
  readonly field: Field;
  /** Its lowest bit in the field, and in the word. */
  readonly from: number;
  readonly low: number;
  readonly width: number;
}

export interface Word {
  readonly register: BusRegister;
  readonly name: string;
  readonly offset: number;
  readonly slices: readonly Slice[];
}

export function wordsIn({ registers }: RegisterMap): Word[] {
  return registers.flatMap((register) =>
    count(register.words).map((word) => {
      const start = word * WORD_BITS;
      const slices = register.fields.flatMap((field) => {
        const [low, end] = [Math.max(field.low, start), Math.min(field.low + field.width, start + WORD_BITS)];
        return low < end ? { field, from: low - field.low, low: low - start, width: end - low } : [];
      });
      const name = register.words > 1 ? `${register.name}_${word}` : register.name;
      return { register, name, offset: register.offset + 4 * word, slices };
    }),
  );
}

export function isWritable({ slices }: Word): boolean {
  return slices.some(({ field }) => field.access !== 'ro');
}
