import { at, count } from '../../base/index.js';
import { anyOf, bitsFor, bool, concat, incremented, LOW, select, uint } from '../../hdl/index.js';
import type { Bit, Builder, Type, Value } from '../../hdl/index.js';
import type { Trailer } from '../packets.js';

/** A step of the array, with the marks of the leader's beat. */
interface Step {
  readonly taken: Bit;
  readonly last: Bit;
  readonly keeps: Bit;
}

export interface TrailerControl {
  /** The next step is the trailer's, and takes no beat. */
  readonly active: Bit;
  /** For the feeders: which beat of the trailer is next, a bit each, and where in its block an input beat is. */
  readonly due: Value;
  readonly place: Value;
  /** Finishes the logic, and says when the job has no more use for its held inputs. */
  close(step: Step): Bit;
}

export const NO_TRAILER: TrailerControl = {
  active: LOW,
  due: LOW,
  place: LOW,
  close: ({ taken, last, keeps }) => taken.and(last).and(keeps.not()),
};

export function placeType({ block }: Trailer): Type {
  return uint(Math.max(1, bitsFor(block)));
}

export function trailerControl(m: Builder, trailer: Trailer): TrailerControl {
  const state = m.group(
    'The trailer: which of its beats is due, the place in the block, and whether the job ends with it.',
  );
  const due = count(trailer.beats).map((beat) => state.register(`trailer_${beat}`, bool));
  const place = state.register('place', placeType(trailer));
  const releases = state.register('releases', bool);
  const active = anyOf(due).named('trailing');
  const close = ({ taken, last, keeps }: Step): Bit => {
    const real = taken.and(active.not());
    const closesBlock = last.or(place.eq(trailer.block - 1)).named('closes_block');
    place.set(select(closesBlock, 0, incremented(place)), { when: real });
    releases.set(last.and(keeps.not()), { when: real });
    due.forEach((beat, index) => beat.set(due[index - 1] ?? closesBlock.and(active.not()), { when: taken }));
    return taken.and(at(due, due.length - 1)).and(releases);
  };
  return { active, due: concat(due), place, close };
}
