import { monitorOf } from '../../array/alarms.js';
import { blockLayout, blockParts, timedBlueprint } from '../../array/block/block.js';
import { timetableOf } from '../../array/block/timetable.js';
import { requireMappable } from '../../array/block/transform.js';
import type { BlockMapping, Slot } from '../../array/block/transform.js';
import type { Guarantee, Protection } from '../../array/blueprint.js';
import { at, byName, get } from '../../base/collections.js';
import type { Point } from '../../kernel/domain.js';
import { outputsOf } from '../../kernel/kernel.js';
import { forEachPoint, shapeOf } from '../../kernel/tensor.js';
import { correcting, detecting } from '../guarantees.js';
import { juryFor, juryModule, verdictsOf } from './jury.js';
import type { Procedure } from './jury.js';
import { COPY, inCopies, inOwnLanes } from './lanes.js';
import type { Product } from './product.js';

/** What each of these schemes promises: the PEs are covered, and the shell around them is not. */
export function againstStuckPes(effect: Guarantee['effect']): Guarantee {
  const verb = effect === 'detects' ? 'Detects' : 'Corrects';
  return {
    effect,
    model: 'stuck',
    sites: 'pe',
    text: `${verb} one stuck bit in any PE, in its arithmetic or its registers. The shell is not covered.`,
  };
}

/** Copies of a product's points, each point with its copy last. */
export interface Layout {
  readonly about: string;
  readonly copies: number;
  /** Whether copies that share a PE have operand registers of their own in it. */
  readonly ownLanes: boolean;
  /** `gap` is a delay, for which the least that avoids all collisions is taken. */
  readonly slotOf: (point: Point, gap: number) => Slot;
}

export function copiedMapping({ kernel, size }: Product, { about, copies, ownLanes, slotOf }: Layout): BlockMapping {
  requireMappable(kernel, size);
  const copied = ownLanes ? inOwnLanes(inCopies(kernel), copies) : inCopies(kernel);
  const extents = { ...size, [COPY]: copies };
  const collides = (gap: number): boolean => {
    const [taken, clashes] = [new Set<string>(), new Array<string>()];
    forEachPoint(shapeOf(copied.indices, extents), (point) => {
      if (clashes.length > 0) return;
      const { time, site } = slotOf(point, gap);
      const slot = [time, ...site].join();
      if (taken.has(slot)) clashes.push(slot);
      taken.add(slot);
    });
    return clashes.length > 0;
  };
  let gap = 0;
  while (collides(gap)) gap++;
  const arrangement = { about, slotOf: (point: Point): Slot => slotOf(point, gap) };
  return {
    kernel: copied,
    computes: kernel,
    size: extents,
    serial: false,
    transform: { schedule: [], space: [] },
    arrangement,
  };
}

/** A core that computes each result several times, with a jury between the PEs and the buffers. */
export function judged(
  mapping: BlockMapping,
  procedure: Procedure,
  guarantee: Guarantee,
  isMonitored: boolean,
): Protection {
  const [plain, outputs, monitor] = [timetableOf(mapping), outputsOf(mapping.kernel), monitorOf(isMonitored)];
  const juries = byName(outputs, (stream) => juryFor(plain, stream, procedure));
  const sittings = Object.values(juries)
    .flat()
    .map((hearings) => at(hearings, hearings.length - 1).time - at(hearings, 0).time + 1);
  const timetable = {
    ...plain,
    exchanges: { ...plain.exchanges, ...byName(outputs, (stream) => verdictsOf(get(juries, stream.name), stream)) },
    period: Math.max(plain.period, ...sittings),
  };
  const blueprint = timedBlueprint(timetable, mapping.computes ?? mapping.kernel, blockLayout(timetable), () =>
    blockParts(timetable, {
      beside: (control) =>
        outputs.map((stream) => juryModule(timetable, control, stream, get(juries, stream.name), procedure, monitor)),
    }),
  );
  return (procedure.corrects ? correcting : detecting)(blueprint, monitor, guarantee);
}
