import type { Part } from '../../hdl/assemble.js';
import { LOW } from '../../hdl/logic.js';
import { bool } from '../../hdl/type.js';
import type { Bit } from '../../hdl/value.js';
import type { StreamLayout } from '../layout.js';

export interface Taken {
  readonly ready: Bit;
  readonly malformed: Bit;
}

/** The control of one input register. */
export interface Intake {
  readonly stream: StreamLayout;
  /** Whether a beat can be taken. */
  readonly present: Bit;
  /** Whether that beat is a stand-in of zeros; absent for the leader, which is never padded. */
  readonly padding?: Bit;
  /** Closes the logic: `take` uses the beat up, and `ends` says that it should be its packet's last. */
  close(take: Bit, ends: Bit): Taken;
}

interface Slot {
  readonly full: Bit;
  readonly last: Bit;
  readonly user: Bit;
  /** Returns `tready`. It follows state alone, so that no path joins an input port to an output port. */
  close(leaves: Bit): Bit;
}

function slot(m: Part, { name, port }: StreamLayout, live: Bit, hasUser: boolean): Slot {
  const full = m.register(`${name}_full`, bool);
  const last = m.register(`${name}_last`, bool);
  const user = hasUser ? m.register(`${name}_user`, bool) : undefined;
  const close = (leaves: Bit): Bit => {
    const ready = live.and(full.not().or(leaves)).named(`${name}_ready`);
    const valid = m.flag(`${port}_tvalid`);
    const arrives = ready.and(valid).named(`${name}_arrives`);
    full.set(valid, { when: ready });
    last.set(m.flag(`${port}_tlast`), { when: arrives });
    user?.set(m.flag(`${port}_tuser`), { when: arrives });
    return ready;
  };
  return { full, last, user: user ?? LOW, close };
}

/** The input whose packet is right at any length. */
export function leaderIntake(
  m: Part,
  stream: StreamLayout,
  live: Bit,
  hasUser: boolean,
): Intake & Pick<Slot, 'last' | 'user'> {
  const beat = slot(m, stream, live, hasUser);
  const close = (take: Bit): Taken => ({ ready: beat.close(take), malformed: LOW });
  return { stream, present: beat.full, last: beat.last, user: beat.user, close };
}

/** An input whose packet has a set length: a short one is padded, and the rest of a long one thrown away. */
export function framedIntake(m: Part, stream: StreamLayout, live: Bit): Intake {
  const { name } = stream;
  const beat = slot(m, stream, live, false);
  const padding = m.register(`${name}_padding`, bool);
  const discarding = m.register(`${name}_discarding`, bool);
  const close = (take: Bit, ends: Bit): Taken => {
    const used = take.and(padding.not()).named(`${name}_used`);
    const dropped = discarding.and(beat.full).named(`${name}_dropped`);
    padding.set(ends.not().and(padding.or(beat.last)), { when: take });
    discarding.set(beat.last.not(), { when: dropped.or(used.and(ends)) });
    return { ready: beat.close(used.or(dropped)), malformed: used.and(beat.last.xor(ends)) };
  };
  return { stream, present: padding.or(beat.full.and(discarding.not())).named(`${name}_present`), padding, close };
}
