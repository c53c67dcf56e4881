import type { StreamBlueprint } from '../../array/blueprint.js';
import { at, count } from '../../base/collections.js';
import type { Part } from '../../hdl/assemble.js';
import { anyOf, gated, onesIn, orTree, runningOf } from '../../hdl/logic.js';
import { uint } from '../../hdl/type.js';
import { constant, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Consequences } from '../fault-map.js';

/** A line of like cells does the work of a mapping's PEs. Each bypass before a cell puts it one place on, and one cycle later. */
export interface Line {
  readonly needed: number;
  readonly spares: number;
}

export interface SparedLine extends Pick<Line, 'needed'> {
  readonly blueprint: StreamBlueprint;
}

/** Takes a value that is so many cycles late one cycle further. */
export type Hop = (name: string, value: Value, late: number) => Value;

export const ONE_WAY =
  'a register in every link keeps the timing only if each goes to the next PE, and all the same way';

const shiftKey = (shift: number): string => `shifted_${shift}`;

/** For each shift, a bit for each PE of the mapping, high if it works so many cells further on. */
export function shiftsFor({ needed, spares }: Line, dead: Value): Consequences {
  // The cells with at least `shift` dead ones before them.
  let behind = constant(0, dead.type).not();
  const shifts = count(spares + 1).map((shift) => {
    const further = runningOf(dead.and(behind).shl(1).wrap(dead.type), 'or').named(`after_${shift + 1}_dead`);
    const value = behind
      .and(further.not())
      .and(dead.not())
      .bits(needed + shift - 1, shift);
    behind = further;
    return [shiftKey(shift), { value, ofEmptyMap: shift === 0 ? (1n << BigInt(needed)) - 1n : 0n }] as const;
  });
  return { stored: Object.fromEntries(shifts), lacksSpares: onesIn(dead).gt(spares) };
}

/** The multiplexers and delays between a mapping's PEs and the cells that do their work. */
export class Shifter {
  readonly #delayed = new Map<Value, Value[]>();

  constructor(
    private readonly m: Part,
    private readonly line: Line,
  ) {}

  /** The PEs whose work a cell may do. */
  pesOf(cell: number): number[] {
    return count(this.line.spares + 1).flatMap((shift) =>
      cell - shift >= 0 && cell - shift < this.line.needed ? cell - shift : [],
    );
  }

  serves(cell: number, pe: number): Bit {
    return this.m.read(shiftKey(cell - pe), uint(this.line.needed)).bit(pe);
  }

  /** What a cell gets, of something that only some PEs may have. Each comes as late as the cell is shifted. */
  inward(
    name: string,
    cell: number,
    valueOf: (pe: number) => Value | undefined,
    hopOf: (pe: number) => Hop,
  ): Value | undefined {
    const offers = this.pesOf(cell).flatMap((pe) => {
      const value = valueOf(pe);
      return value ? gated(this.#late(`${name}_${pe}`, value, cell - pe, hopOf(pe)), this.serves(cell, pe)) : [];
    });
    return offers.length > 0 ? orTree(offers) : undefined;
  }

  /** A PE's result, always as late as there are spares. */
  outward(name: string, pe: number, valueAt: (cell: number) => Value, hop: Hop): Value {
    return count(this.line.spares).reduce(
      (earlier, late) =>
        select(this.serves(pe + late + 1, pe), valueAt(pe + late + 1), hop(`${name}_${pe}`, earlier, late)),
      valueAt(pe),
    );
  }

  /** Prasanna Kumar and Tsai's bypass: on each channel, a cell that is out of use is one register. */
  channel(
    name: string,
    leaving: (cell: number) => Value,
    store: (name: string, value: Value, cell: number) => Value,
  ): Value[] {
    const links = [leaving(0)];
    for (let cell = 1; cell < this.line.needed + this.line.spares - 1; cell++) {
      const works = anyOf(this.pesOf(cell).map((pe) => this.serves(cell, pe)));
      const bypassed = store(`${name}_past_${cell}`, at(links, cell - 1), cell);
      links.push(select(works, leaving(cell), bypassed).named(`${name}_after_${cell}`));
    }
    return links;
  }

  #late(name: string, value: Value, cycles: number, hop: Hop): Value {
    if (value.node.kind === 'constant') return value;
    const chain = this.#delayed.get(value) ?? [value];
    this.#delayed.set(value, chain);
    while (chain.length <= cycles) chain.push(hop(name, at(chain, chain.length - 1), chain.length - 1));
    return at(chain, cycles);
  }
}
