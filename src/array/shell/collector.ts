import type { Dictionary } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { goesByRows, laneCells, laneKey, outputStage, resultStage } from '../floorplan.js';
import type { Floorplan } from '../floorplan.js';
import { joinLanes, streamLayout } from '../layout.js';
import { carry, lastOwnMove, Strobes } from './strobes.js';
import type { Move } from './strobes.js';

/** The way from the PEs to an output's port, for its lanes and for whatever a scheme sends along with them. */
export class Outlet {
  readonly move: Move;
  readonly #strobes: Strobes;
  #free?: Bit;

  constructor(
    private readonly m: Part,
    private readonly plan: Floorplan,
    private readonly stream: Stream,
  ) {
    const strobes = (this.#strobes = new Strobes(m, plan));
    // Every row of a drain passes through the same registers, so those have no stage of their own.
    this.move = goesByRows(plan, stream) ? () => strobes.move(lastOwnMove(plan)) : strobes.move;
  }

  /**
   * A value at `stage`, lined up with its beat and passed through the commit point: the one place where a result
   * waits until it may leave. One that is not taken at once parks there, and the pipeline stops from the next cycle.
   */
  commit(name: string, value: Value, stage: number): Value {
    const { m, plan, stream } = this;
    const parked = this.#strobes.stream('parked', stream);
    this.#free ??= parked.not();
    const aligned = carry(m, name, value, stage, outputStage(plan, stream), this.move);
    const skid = m.register(`${name}_skid`, value.type, { reset: 'none' }).set(aligned, { when: this.#free });
    return select(parked, skid, aligned).named(name);
  }

  /** Each lane as it leaves its PE. `carried` is the stream as the PEs have it, if a scheme has changed that. */
  results(carried: Stream = this.stream): { readonly value: Value; readonly stage: number }[] {
    return laneCells(this.plan, carried).map((cell) => ({
      value: this.m.read(laneKey(carried, cell), carried.type),
      stage: cell.offset + resultStage(this.plan),
    }));
  }

  lanes(carried?: Stream): Value[] {
    return this.results(carried).map(({ value, stage }, lane) =>
      this.commit(`${this.stream.name}_${lane}`, value, stage),
    );
  }

  port(lanes: readonly Value[]): Dictionary<Value> {
    const layout = streamLayout(this.plan, this.stream);
    return { [`${layout.port}_tdata`]: joinLanes(layout, lanes) };
  }
}

export function collectorPart({ name }: Stream): Part {
  const about = `Lines up the lanes of ${name}, and holds a beat that is not taken.`;
  return new Part(`${name}_collector`, { role: 'output', about });
}

export function collector(plan: Floorplan, stream: Stream): Module {
  const m = collectorPart(stream);
  const outlet = new Outlet(m, plan, stream);
  return m.finish(outlet.port(outlet.lanes()));
}
