import { at, count } from '../../../../base/index.js';
import { bitsFor, bool, concat, HIGH, incremented, LOW, select, uint } from '../../../../hdl/index.js';
import type { Bit, Operand, Register, Value } from '../../../../hdl/index.js';
import type { Part } from '../../../../hdl/signals/index.js';
import { canDegrade, type Fabric } from '../fabric.js';
import { arrayPort, beatType, logWires } from '../signals.js';
import { rowsOf, type Entry } from './entry.js';
import type { Ring } from './ring.js';

/** The recovery's decision. */
export interface Mode {
  readonly flush: Bit;
  readonly halved: Bit;
}

/** A register that a flush rewinds to the start of the replay. */
export function setUnlessFlushed(register: Register, { flush }: Mode, start: Operand, next: Operand, when: Bit): void {
  register.set(select(flush, start, next), { when: flush.or(when) });
}

/** The read side of a log. */
class Sender {
  readonly goes: Bit;
  readonly #advances: Bit;
  readonly #stages: Register[];

  constructor(
    private readonly m: Part,
    private readonly fabric: Fabric,
    private readonly ring: Ring,
    private readonly mode: Mode,
    private readonly hasUser: boolean,
    may: Bit,
  ) {
    const { name, stages, streams } = ring.log;
    this.#stages = count(stages).map((stage) =>
      m
        .group(`The marks of the beats between the ${name} log and the array.`)
        .register(`${name}_sent_s${stage + 1}`, uint(hasUser ? 3 : 2)),
    );
    const ready = m.read(arrayPort(fabric, at(streams, 0)).ready);
    this.#advances = ready.or(this.#stages.at(-1)?.bit(0).not() ?? LOW).named(`${name}_advances`);
    this.goes = ring.hasMore.and(may).and(this.#advances).and(mode.flush.not()).named(`${name}_goes`);
  }

  close({ last, user, upper }: Readonly<Record<'last' | 'user' | 'upper', Bit>>): void {
    const { m, fabric, goes, ring, hasUser } = this;
    const { log } = ring;
    const marks = this.#stages.reduce<Value>(
      (before, stage) => (setUnlessFlushed(stage, this.mode, 0, before, this.#advances), stage),
      concat([goes, goes.and(last), ...(hasUser ? [goes.and(user)] : [])]),
    );
    const [ports, wires] = [log.streams.map((stream) => arrayPort(fabric, stream)), logWires(log)];
    for (const port of ports) {
      m.drive(port.valid, marks.bit(0));
      m.drive(port.last, marks.bit(1));
    }
    if (hasUser) m.drive(at(ports, 0).user, marks.bit(2));
    m.drive(wires.reads, goes);
    m.drive(wires.read_at, ring.address(ring.head));
    if (log.stages > 0) m.drive(wires.advances, this.#advances);
    if (log.stages > 0 && canDegrade(fabric)) m.drive(wires.upper, upper);
  }
}

/** Whether the next block needs new held values, as found in the first pass. */
interface Decision {
  readonly made: Register<1>;
  readonly movesOn: Register<1>;
}

/**
 * Sends a packet of held values for each of the array's packets: twice for each block, when the core is degraded.
 * Gives the bit that says when it has used the decision.
 */
function issueHeld(m: Part, fabric: Fabric, ring: Ring, mode: Mode, decision: Decision): Bit {
  const rows = rowsOf(ring);
  const state = m.group(
    'The held values that are sent: the next row, the pass, and whether it waits for the decision.',
  );
  const [row, start] = [state.register('rows_out', uint(Math.max(1, bitsFor(rows)))), ring.pointer('start')];
  const [isSecond, waits] = [state.register('held_second_pass', bool), state.register('held_waits', bool)];
  const sender = new Sender(m, fabric, ring, mode, false, waits.not());
  const last = row.eq(rows - 1);
  const [ends, upper] = [sender.goes.and(last), mode.halved.and(isSecond.not())];
  // The decision is nearly always there before the second packet ends, and then no cycle is lost.
  const needs = waits.or(ends.and(isSecond));
  const heeds = needs.and(decision.made).named('heeds_decision');
  const onward = ring.after(start, rows);
  const chosen = select(decision.movesOn, onward, start);
  const next = select(heeds, chosen, select(last.and(upper), start, ring.after(ring.head)));
  setUnlessFlushed(row, mode, 0, select(last, 0, incremented(row)), sender.goes);
  setUnlessFlushed(isSecond, mode, 0, upper, ends);
  setUnlessFlushed(waits, mode, 0, needs.and(heeds.not()), HIGH);
  setUnlessFlushed(start, mode, ring.base, chosen, heeds);
  setUnlessFlushed(ring.head, mode, ring.base, next, sender.goes.or(heeds));
  sender.close({ last, user: LOW, upper });
  return heeds;
}

/** Sends what the logs hold to the array. A degraded core sends each block of beats twice, as two packets. */
export function issue(
  m: Part,
  fabric: Fabric,
  door: Entry,
  [ring, held]: readonly [Ring, Ring | undefined],
  mode: Mode,
): void {
  const state = m.group(
    'The block that is sent: its pass, its beats so far, and whether the next has other held values.',
  );
  const { last, keeps } = door.marksAt(ring.head);
  const [start, end, isSecond] = [
    ring.pointer('start'),
    ring.pointer('end'),
    state.register('paced_second_pass', bool),
  ];
  const [following, upper] = [ring.after(ring.head).named('following'), mode.halved.and(isSecond.not())];
  const decision = held && { made: state.register('decided', bool), movesOn: state.register('moves_on', bool) };
  const sent = fabric.drains ? undefined : state.register('block_beats', beatType(fabric));
  // A producer may wait for results, so a block does not wait for a beat that is not there.
  const isCut = sent ? sent.eq(fabric.block - 1).or(following.eq(ring.tail).and(door.waiting.not())) : LOW;
  const closes = select(isSecond, following.eq(end), last.or(upper.and(isCut))).named('closes');
  const turns = closes.and(upper);
  const sender = new Sender(m, fabric, ring, mode, fabric.layout.keep, turns.and(decision?.made ?? LOW).not());
  const { goes } = sender;

  setUnlessFlushed(ring.head, mode, ring.base, select(turns, start, following), goes);
  setUnlessFlushed(start, mode, ring.base, following, goes.and(closes).and(isSecond));
  setUnlessFlushed(isSecond, mode, 0, upper, goes.and(closes));
  end.set(following, { when: goes.and(turns) });
  if (sent) setUnlessFlushed(sent, mode, 0, select(closes, 0, incremented(sent)), goes);
  sender.close({ last: closes, user: keeps.and(mode.halved.not()), upper });
  if (!decision) return;

  const heeds = issueHeld(m, fabric, held, mode, decision);
  setUnlessFlushed(decision.made, mode, 0, heeds.not(), heeds.or(goes.and(turns)));
  decision.movesOn.set(last.and(keeps.not()), { when: goes.and(turns) });
}
