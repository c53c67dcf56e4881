import { at, count } from '../../../base/collections.js';
import type { Dictionary } from '../../../base/collections.js';
import type { Part } from '../../../hdl/assemble.js';
import type { Register } from '../../../hdl/parts.js';
import { HIGH, LOW } from '../../../hdl/logic.js';
import { bitsFor, bool, uint } from '../../../hdl/type.js';
import { concat, select } from '../../../hdl/value.js';
import type { Bit, Operand, Value } from '../../../hdl/value.js';
import { canDegrade } from '../fabric.js';
import type { Fabric } from '../fabric.js';
import { innerSignal, logKey } from '../keys.js';
import { beatType } from '../merger.js';
import { rowsOf } from './entry.js';
import type { Entry } from './entry.js';
import type { Ring } from './ring.js';

/** What the recovery has settled. */
export interface Mode {
  readonly flush: Bit;
  readonly halved: Bit;
}

/** Sets a register that a flush takes back to where a replay starts. */
export function setUnlessFlushed(register: Register, { flush }: Mode, start: Operand, next: Operand, when: Bit): void {
  register.set(select(flush, start, next), { when: flush.or(when) });
}

/** The way from a log to the array. */
class Sender {
  readonly goes: Bit;
  readonly #advances: Bit;
  readonly #stages: Register[];

  constructor(
    m: Part,
    private readonly ring: Ring,
    private readonly mode: Mode,
    private readonly hasUser: boolean,
    may: Bit,
  ) {
    const { name, stages, streams } = ring.log;
    this.#stages = count(stages).map((stage) => m.register(`${name}_sent_s${stage + 1}`, uint(hasUser ? 3 : 2)));
    const ready = m.flag(innerSignal(at(streams, 0), 'tready'));
    this.#advances = ready.or(this.#stages.at(-1)?.bit(0).not() ?? LOW).named(`${name}_advances`);
    this.goes = ring.hasMore.and(may).and(this.#advances).and(mode.flush.not()).named(`${name}_goes`);
  }

  close(fabric: Fabric, { last, user, upper }: Readonly<Record<'last' | 'user' | 'upper', Bit>>): Dictionary<Value> {
    const { goes, ring, hasUser } = this;
    const { log } = ring;
    const marks = this.#stages.reduce<Value>(
      (before, stage) => (setUnlessFlushed(stage, this.mode, 0, before, this.#advances), stage),
      concat([goes, goes.and(last), ...(hasUser ? [goes.and(user)] : [])]),
    );
    const handshakes = log.streams.flatMap((stream): [string, Value][] => [
      [innerSignal(stream, 'tvalid'), marks.bit(0)],
      [innerSignal(stream, 'tlast'), marks.bit(1)],
    ]);
    return {
      ...Object.fromEntries(handshakes),
      ...(hasUser && { [innerSignal(at(log.streams, 0), 'tuser')]: marks.bit(2) }),
      [logKey(log, 'reads')]: goes,
      [logKey(log, 'read_address')]: ring.address(ring.head),
      ...(log.stages > 0 && { [logKey(log, 'advances')]: this.#advances }),
      ...(log.stages > 0 && canDegrade(fabric) && { [logKey(log, 'upper')]: upper }),
    };
  }
}

/** What the first pass over a block has found out about the next block's held values. */
interface Decision {
  readonly made: Register<1>;
  readonly movesOn: Register<1>;
}

/** Sends a packet of held values for each of the array's packets: twice for each block, when the core is degraded. */
function issueHeld(
  m: Part,
  fabric: Fabric,
  ring: Ring,
  mode: Mode,
  decision: Decision,
): { readonly signals: Dictionary<Value>; readonly heeds: Bit } {
  const rows = rowsOf(ring);
  const [row, start] = [m.register('rows_out', uint(Math.max(1, bitsFor(rows)))), ring.pointer('start')];
  const [isSecond, waits] = [m.register('held_second_pass', bool), m.register('held_waits', bool)];
  const sender = new Sender(m, ring, mode, false, waits.not());
  const last = row.eq(rows - 1);
  const [ends, upper] = [sender.goes.and(last), mode.halved.and(isSecond.not())];
  // The decision is nearly always there before the second packet ends, and then no cycle is lost.
  const needs = waits.or(ends.and(isSecond));
  const heeds = needs.and(decision.made).named('heeds_decision');
  const onward = ring.after(start, rows);
  const chosen = select(decision.movesOn, onward, start);
  const next = select(heeds, chosen, select(last.and(upper), start, ring.after(ring.head)));
  setUnlessFlushed(row, mode, 0, select(last, 0, row.add(1).wrap(row.type)), sender.goes);
  setUnlessFlushed(isSecond, mode, 0, upper, ends);
  setUnlessFlushed(waits, mode, 0, needs.and(heeds.not()), HIGH);
  setUnlessFlushed(start, mode, ring.base, chosen, heeds);
  setUnlessFlushed(ring.head, mode, ring.base, next, sender.goes.or(heeds));
  return { signals: sender.close(fabric, { last, user: LOW, upper }), heeds };
}

/** Sends what the logs hold to the array. A degraded core sends each block of beats twice, as two packets. */
export function issue(
  m: Part,
  fabric: Fabric,
  door: Entry,
  [ring, held]: readonly [Ring, Ring | undefined],
  mode: Mode,
): Dictionary<Value> {
  const { last, keeps } = door.marksAt(ring.head);
  const [start, end, isSecond] = [ring.pointer('start'), ring.pointer('end'), m.register('paced_second_pass', bool)];
  const [following, upper] = [ring.after(ring.head).named('following'), mode.halved.and(isSecond.not())];
  const decision = held && { made: m.register('decided', bool), movesOn: m.register('moves_on', bool) };
  const sent = fabric.drains ? undefined : m.register('block_beats', beatType(fabric));
  // A producer may wait for results, so a block does not wait for a beat that is not there.
  const isCut = sent ? sent.eq(fabric.block - 1).or(following.eq(ring.tail).and(door.waiting.not())) : LOW;
  const closes = select(isSecond, following.eq(end), last.or(upper.and(isCut))).named('closes');
  const turns = closes.and(upper);
  const sender = new Sender(m, ring, mode, fabric.layout.keep, turns.and(decision?.made ?? LOW).not());
  const { goes } = sender;

  setUnlessFlushed(ring.head, mode, ring.base, select(turns, start, following), goes);
  setUnlessFlushed(start, mode, ring.base, following, goes.and(closes).and(isSecond));
  setUnlessFlushed(isSecond, mode, 0, upper, goes.and(closes));
  end.set(following, { when: goes.and(turns) });
  if (sent) setUnlessFlushed(sent, mode, 0, select(closes, 0, sent.add(1).wrap(sent.type)), goes);
  const signals = sender.close(fabric, { last: closes, user: keeps.and(mode.halved.not()), upper });
  if (!decision) return signals;

  const ofHeld = issueHeld(m, fabric, held, mode, decision);
  setUnlessFlushed(decision.made, mode, 0, ofHeld.heeds.not(), ofHeld.heeds.or(goes.and(turns)));
  decision.movesOn.set(last.and(keeps.not()), { when: goes.and(turns) });
  return { ...signals, ...ofHeld.signals };
}
