import { at, count } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { allOf, anyOf, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { concat, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import { alarmKey } from '../causes.js';
import { holdsAny, isHeld, OPERAND_STAGE, outputStage, RESULT_STAGE } from '../floorplan.js';
import type { Floorplan } from '../floorplan.js';
import { packetLayout, streamLayout } from '../layout.js';
import { framedIntake, leaderIntake } from './intake.js';
import type { Intake } from './intake.js';
import { nothingToPreload, preload } from './preload.js';
import { lastOwnMove, token } from './strobes.js';
import type { CellStrobe } from './strobes.js';

/** Whether the beat being taken is one more than a packet may have. */
function tooDeep(m: Part, maxDepth: number, take: Bit, last: Bit): Bit {
  const depth = m.register('depth', uint(bitsFor(maxDepth + 1)));
  const isFull = depth.eq(maxDepth).named('depth_full');
  depth.set(select(last, 0, depth.add(1).wrap(depth.type)), { when: take.and(last.or(isFull.not())) });
  return take.and(isFull);
}

function firstOfPacket(m: Part, take: Bit, last: Bit): Bit {
  return take.and(m.register('between_packets', bool, { reset: 1 }).set(last, { when: take }));
}

/**
 * Every handshake and strobe of the shell, and no data, so that a scheme can copy it cheaply.
 * It also tells when each `watched` input is taken.
 */
export function control(plan: Floorplan, watched: readonly Stream[] = []): Module {
  const m = new Part('control', { role: 'control', about: 'Handshakes, packet framing and the strobes of the array.' });
  const { kernel, rows, lastOffset } = plan;
  const layout = packetLayout(plan);
  const drains = holdsAny(plan, 'out');
  const signals: Record<string, Value> = {};

  const live = m.register('live', bool).set(HIGH);
  const skids = outputsOf(kernel).map((stream) => ({ stream, parked: m.register(`${stream.name}_parked`, bool) }));
  const room = allOf(skids.map(({ parked }) => parked.not())).named('room');

  const paced = inputsOf(layout).filter(({ beats }) => beats === undefined);
  const leader = leaderIntake(m, at(paced, 0), live, layout.keep);
  const followers = paced.slice(1).map((stream) => framedIntake(m, stream, live));
  const held = inputsOf(layout).flatMap((stream) => (paced.includes(stream) ? [] : framedIntake(m, stream, live)));
  const allPresent = (intakes: readonly Intake[]): Bit => allOf(intakes.map(({ present }) => present));
  const weights = held.length > 0 ? preload(m, plan, allPresent(held), room) : nothingToPreload(room);
  const { move } = weights;

  // A job's last beat starts the drain, which needs the column buses for `rows` steps with no stop.
  const ended = m.register('last_s1', bool);
  const lastAt = token(m, 'last', ended, 1, move);
  const busesFree = allOf([weights.complete, ...count(drains ? rows - 1 : 0).map((step) => lastAt(step + 1).not())]);
  const mayGo = drains ? leader.last.not().or(busesFree) : HIGH;
  const take = allOf([move(0), allPresent([leader, ...followers]), weights.armed, mayGo]).named('take_beat');
  const ends = take.and(leader.last).named('job_ends');
  ended.set(ends, { when: move(1) });
  weights.close(ends.and(leader.user.not()));
  const validAt = token(m, 'valid', take, 0, move);

  const malformed = [leader, ...followers, ...held].map((intake) => {
    const { name, port } = intake.stream;
    const [taken, expectsEnd] = held.includes(intake) ? [weights.take, weights.ends] : [take, leader.last];
    const { ready, malformed } = intake.close(taken, expectsEnd);
    signals[`${port}_tready`] = ready;
    if (intake.padding) signals[`${name}:padding`] = intake.padding;
    if (watched.some((stream) => stream.name === name)) signals[`${name}:take`] = taken;
    return malformed;
  });
  signals[alarmKey('malformed')] = anyOf(malformed);
  if (layout.maxDepth !== undefined) signals[alarmKey('overflow')] = tooDeep(m, layout.maxDepth, take, leader.last);

  for (const { stream, parked } of skids) {
    const { name, port } = streamLayout(plan, stream);
    const stage = outputStage(plan, stream);
    const [arrives, isLast] = isHeld(plan, stream)
      ? [anyOf(count(rows).map((row) => lastAt(stage + row))), lastAt(stage + rows - 1)]
      : [validAt(stage), lastAt(stage)];
    const valid = parked.or(arrives.and(room)).named(`${name}_valid`);
    const parkedLast = m.register(`${name}_parked_last`, bool).set(isLast, { when: parked.not() });
    parked.set(valid.and(m.flag(`${port}_tready`).not()));
    signals[`${port}_tvalid`] = valid;
    signals[`${port}_tlast`] = select(parked, parkedLast, isLast);
    signals[`${name}:parked`] = parked;
  }

  const strobe = (key: CellStrobe, bitAt: (offset: number) => Bit): void => {
    signals[key] = concat(count(lastOffset + 1).map(bitAt));
  };
  signals.move = concat(count(lastOwnMove(plan) + 1).map(move));
  if (held.length > 0) strobe('load', (offset) => weights.load(offset));
  if (kernel.streams.some((stream) => stream.next && isHeld(plan, stream))) {
    strobe('fire', (offset) => validAt(offset + OPERAND_STAGE).and(move(offset + OPERAND_STAGE)));
  }
  if (drains) {
    const firstAt = token(m, 'first', firstOfPacket(m, take, leader.last), 0, move);
    strobe('first', (offset) => firstAt(offset + OPERAND_STAGE));
    strobe('drain', (offset) => lastAt(offset + RESULT_STAGE));
  }
  return m.finish(signals);
}
