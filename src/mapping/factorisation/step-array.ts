import type { Link, Outlet, Source, SystolicArray } from '../../array/index.js';
import { at, type Dictionary } from '../../base/index.js';
import type { Type } from '../../hdl/index.js';
import { signal, type Signal } from '../../hdl/signals/index.js';
import { declareStreams, local, numberType, type Point, type Stream } from '../../kernel/index.js';
import type { StepPlan } from './plan.js';

/** One way of laying out the steps of a factorisation. An item is what enters in one slot: a column, or a whole job. */
export interface StepArray {
  readonly about: string;
  readonly pes: number;
  /** Whether a beat holds one value, and not a row. */
  readonly isSerial: boolean;
  /** The items of a job, and those up to the last that reads an input. */
  readonly slots: number;
  readonly inputSlots: number;
  /** In an item's time: when a column's first row enters the PEs, and when it leaves them. */
  entranceTime(column: number): number;
  exitTime(column: number): number;
  /** The same for the rows' final ranks. */
  readonly ranksTime: number;
  array(): SystolicArray;
}

/** The wires between a factorisation's mesh and its shell. */
export const EDGES = {
  /** Columns on their way into the PEs, and out of the last step's. */
  entering: ({ link }: StepPlan, lane: number): Signal => signal(`:entering_${lane}`, link),
  leaving: ({ link }: StepPlan, lane: number): Signal => signal(`:leaving_${lane}`, link),
  /** A lane of an input or an output. */
  port: (name: string, type: Type, lane: number): Signal => signal(`${name}:${lane}`, type),
  ranks: ({ steps }: StepPlan): Signal => signal('rank', numberType(steps)),
};

const INDICES = ['step', 'column'];

/** A factorisation is a recurrence whose values are whole columns, and whose cycles are slots. */
export class StepLinks {
  readonly #streams: readonly Stream[];

  constructor(private readonly plan: StepPlan) {
    const { link, kernel } = plan;
    const declared = {
      column: local(link, { along: 'step' }),
      multiplier: local(kernel.multiplier, { along: 'column' }),
    };
    this.#streams = declareStreams(declared, INDICES, false);
  }

  result(from: Point, port: string): Link {
    return { kind: 'link', from, port, delay: 1 };
  }

  column(from: Point): Link {
    return { ...this.result(from, 'entry'), stream: at(this.#streams, 0), delay: this.plan.times.hop };
  }

  /** The results of a step's pivot column, as a neighbour passes them on. */
  step(from: Point): Dictionary<Source> {
    return {
      token: this.result(from, 'token'),
      multiplier: { ...this.result(from, 'multiplier'), stream: at(this.#streams, 1) },
    };
  }

  outlet(wire: Signal, source: Source): Outlet {
    return { signal: wire, source, at: 0 };
  }

  /** The outlet for the rows' final ranks, if rows have any. */
  ranks(from: Point): Outlet[] {
    return this.plan.kernel.cells.pivots ? [this.outlet(EDGES.ranks(this.plan), this.result(from, 'rank'))] : [];
  }

  array(parts: Pick<SystolicArray, 'about' | 'pes' | 'outlets' | 'operations'>): SystolicArray {
    const timeUnit = `slots of ${this.plan.times.slot} cycles`;
    return { ...parts, name: 'mesh', kernel: { indices: INDICES, streams: this.#streams }, space: [], timeUnit };
  }
}
