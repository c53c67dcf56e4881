import { at, count } from '../../base/index.js';
import { bitsFor, bool, concat, constant, gated, orTree, select, uint } from '../../hdl/index.js';
import type { Bit, Builder, Value } from '../../hdl/index.js';

/** Transfers of two widths, in the largest unit that divides both. */
interface Gears {
  readonly unitBits: number;
  readonly taken: number;
  readonly given: number;
}

export interface Offer {
  readonly valid: Bit;
  readonly last: Bit;
  readonly data: Value;
}

interface Geared extends Offer {
  readonly takes: Bit;
  readonly ready: Bit;
  /** For each unit of `data`, whether the packet reaches it. The others are 0. */
  readonly filled: readonly Bit[];
}

export function gearsFor(takenBits: number, givenBits: number): Gears {
  let [unitBits, rest] = [takenBits, givenBits];
  while (rest > 0) [unitBits, rest] = [rest, unitBits % rest];
  return { unitBits, taken: takenBits / unitBits, given: givenBits / unitBits };
}

/**
 * Changes the width of a stream, and keeps its narrower side busy in every cycle. A transfer brings `units`, which
 * is less than the full width only at a packet's end. Packets never share a transfer.
 */
export function gearbox(m: Builder, gears: Gears, offer: Offer, units: Value, isWanted: Bit): Geared {
  const { unitBits, taken, given } = gears;
  const unit = uint(unitBits);
  const state = m.group('The units that wait, how many there are, and whether they end a packet.');
  const slots = count(taken + given - 1).map((slot) => state.register(`slot_${slot}`, unit));
  const level = state.register('level', uint(bitsFor(slots.length + 1)));
  const ending = state.register('ending', bool);
  const valid = level.ge(given).or(ending).named('offers');
  const last = ending.and(level.le(given)).named('offers_last');
  const gives = valid.and(isWanted).named('gives');
  const ends = gives.and(last).named('ends');
  const left = select(gives, gated(level.sub(given).wrap(level.type), last.not()), level).named('left');
  const ready = select(ending, ends, left.lt(given)).as(bool).named('has_room');
  const takes = offer.valid.and(ready).named('takes');

  const lands = count(given).map((place) => takes.and(left.eq(place)).named(`lands_at_${place}`));
  slots.forEach((register, slot) => {
    const parts = count(taken).filter((part) => slot - part >= 0 && slot - part < given);
    const landing = parts.map((part) => at(lands, slot - part));
    const arriving = orTree(
      parts.map((part, way) => {
        const bits = offer.data.bits(unitBits * (part + 1) - 1, unitBits * part);
        return parts.length === 1 ? bits : gated(bits, at(landing, way));
      }),
    );
    const [isWritten, behind] = [orTree(landing).as(bool), slots[slot + given]];
    register.set(behind ? select(isWritten, arriving, behind) : arriving, {
      when: behind ? isWritten.or(gives) : isWritten,
    });
  });
  level.set(left.add(select(takes, units, constant(0, units.type))).wrap(level.type));
  ending.set(takes.and(offer.last), { when: takes.or(ends) });
  const filled = count(given).map((slot) => level.gt(slot));
  const data = concat(filled.map((isFilled, slot) => gated(at(slots, slot), isFilled)));
  return { valid, last, data, takes, ready, filled };
}
