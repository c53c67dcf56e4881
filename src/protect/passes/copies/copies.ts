import { at, byName, get } from '../../../base/index.js';
import { scheduled, type Blueprint, type Guarantee, type Protection } from '../../../design/index.js';
import { forEachPoint, outputsOf, shapeOf, type Point } from '../../../kernel/index.js';
import { requireMappable, scheduleOf, type FixedMapping, type Slot } from '../../../mapping/index.js';
import { correction, detection } from '../hardening.js';
import { COPY, inCopies, inOwnLanes } from './lanes.js';
import type { Product } from './product.js';
import { votedExchanges, voterBankFor, voters, type Voting } from './voter-bank.js';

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
export interface CopyPlan {
  readonly about: string;
  readonly copies: number;
  /** Whether copies that share a PE have operand registers of their own in it. */
  readonly ownLanes: boolean;
  /** `gap` is a delay, for which the least that avoids all collisions is taken. */
  readonly slotOf: (point: Point, gap: number) => Slot;
}

export function copiedMapping(
  { kernel, size, pipeline }: Product,
  { about, copies, ownLanes, slotOf }: CopyPlan,
): FixedMapping {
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
  const layout = { about, index: COPY, slotOf: (point: Point): Slot => slotOf(point, gap) };
  return {
    kernel: copied,
    computes: kernel,
    size: extents,
    serial: false,
    pipeline,
    transform: { schedule: [], space: [] },
    copies: layout,
  };
}

/** A core that computes each result several times, with a bank of voters between the PEs and the buffers. */
function withVoters(mapping: FixedMapping, voting: Voting, isMonitored: boolean): Blueprint {
  const [plain, outputs] = [scheduleOf(mapping), outputsOf(mapping.kernel)];
  const hardening = (voting.corrects ? correction : detection)(isMonitored);
  const banks = byName(outputs, (stream) => voterBankFor(plain, stream, voting));
  const busy = Object.values(banks)
    .flat()
    .map((slots) => at(slots, slots.length - 1).time - at(slots, 0).time + 1);
  const schedule = {
    ...plain,
    exchanges: { ...plain.exchanges, ...byName(outputs, (stream) => votedExchanges(get(banks, stream.name), stream)) },
    period: Math.max(plain.period, ...busy),
  };
  const blueprint = scheduled(schedule, undefined, (shell, array) =>
    shell.engine([
      ...shell.feeders(),
      shell.mesh(array),
      ...outputs.map((stream) =>
        voters(shell, plain.placement.sites, stream, get(banks, stream.name), voting, hardening.monitor),
      ),
      ...shell.collectors(),
    ]),
  );
  return { ...blueprint, hardening };
}

/** Placing the copies is slow, and `list` asks only for the guarantee. */
export function voted(
  mapping: () => FixedMapping,
  voting: Voting,
  guarantee: Guarantee,
  isMonitored: boolean,
): Protection {
  let blueprint: Blueprint | undefined;
  return {
    guarantee,
    get blueprint() {
      return (blueprint ??= withVoters(mapping(), voting, isMonitored));
    },
  };
}
