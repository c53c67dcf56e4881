import { at, count } from '../../base/collections.js';
import type { Part } from '../../hdl/assemble.js';
import type { Builder } from '../../hdl/builder.js';
import { bool, uint } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { holdsAny } from '../floorplan.js';
import type { Cell, Floorplan } from '../floorplan.js';

/** What the control tells each PE, as one bit for each offset. */
export type CellStrobe = 'load' | 'busy' | 'fire' | 'first' | 'last' | 'drain';

/** What the control tells the parts of one stream. */
type StreamStrobe =
  /** A beat leaves the input register. */
  | 'take'
  /** A result waits in the skid. */
  | 'parked'
  /** The port shows a result whose packet was not too long, so that it cannot have overflowed. */
  | 'sound'
  /** The port shows a result for the first time, or a beat of the trailer. */
  | 'fresh'
  | 'trails';

/** Whether the registers of a stage take a new value at this clock edge. */
export type Move = (stage: number) => Bit;

/** The control's outputs, as the parts of the datapath read them. */
export class Strobes {
  #moves?: Bit[];

  constructor(
    private readonly part: Part,
    private readonly plan: Floorplan,
  ) {}

  readonly move: Move = (stage) => {
    const last = lastOwnMove(this.plan);
    this.#moves ??= count(last + 1).map((bit) => this.part.read('move', uint(last + 1)).bit(bit));
    return at(this.#moves, Math.min(stage, last));
  };

  cell(strobe: CellStrobe, { offset }: Cell): Bit {
    return this.part.read(strobe, uint(this.plan.lastOffset + 1)).bit(offset);
  }

  stream(strobe: StreamStrobe, { name }: Stream): Bit {
    return this.part.flag(`${name}:${strobe}`);
  }
}

/** Stages from this one on all move together. Earlier ones can be stopped by a held input that is late. */
export function lastOwnMove(plan: Floorplan): number {
  return holdsAny(plan, 'in') ? plan.rows : 0;
}

/** A value at stage `from`, carried to stage `to`. */
export function carry(m: Builder, name: string, value: Value, from: number, to: number, move: Move): Value {
  let carried = value;
  for (let stage = from + 1; stage <= to; stage++) {
    carried = m.register(`${name}_s${stage}`, value.type, { reset: 'none' }).set(carried, { when: move(stage) });
  }
  return carried;
}

/** A mark that travels with a beat, by stage, built as far as it is asked for. A stopped stage sends on a blank. */
export function token(m: Builder, name: string, source: Bit, from: number, move: Move): (stage: number) => Bit {
  const stages = [source];
  return (stage) => {
    for (let next = from + stages.length; next <= stage; next++) {
      const leaving = at(stages, stages.length - 1);
      const arriving = move(next - 1) === move(next) ? leaving : leaving.and(move(next - 1));
      stages.push(m.register(`${name}_s${next}`, bool).set(arriving, { when: move(next) }));
    }
    return at(stages, stage - from);
  };
}
