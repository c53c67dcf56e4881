import type { Part } from '../../hdl/assemble.js';
import { LOW } from '../../hdl/logic.js';
import { bool } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Bit } from '../../hdl/value.js';
import type { StreamLayout } from '../layout.js';

interface Taken {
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
  /** `ready` follows state alone, so that no path joins an input port to an output port. */
  close(leaves: Bit): { readonly ready: Bit; readonly willBeFull: Bit };
}

function slot(m: Part, { name, port }: StreamLayout, live: Bit, hasUser: boolean): Slot {
  const full = m.register(`${name}_full`, bool);
  const last = m.register(`${name}_last`, bool);
  const user = hasUser ? m.register(`${name}_user`, bool) : undefined;
  const close: Slot['close'] = (leaves) => {
    const ready = live.and(full.not().or(leaves)).named(`${name}_ready`);
    const arrives = ready.and(m.flag(`${port}_tvalid`)).named(`${name}_arrives`);
    const willBeFull = arrives.or(full.and(leaves.not())).named(`${name}_fills`);
    full.set(willBeFull);
    last.set(m.flag(`${port}_tlast`), { when: arrives });
    user?.set(m.flag(`${port}_tuser`), { when: arrives });
    return { ready, willBeFull };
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
  const close = (take: Bit): Taken => ({ ready: beat.close(take).ready, malformed: LOW });
  return { stream, present: beat.full, last: beat.last, user: beat.user, close };
}

/** An input whose packet has a set length: a short one is padded, and the rest of a long one thrown away. */
export function framedIntake(m: Part, stream: StreamLayout, live: Bit): Required<Intake> {
  const { name } = stream;
  const beat = slot(m, stream, live, false);
  const padding = m.register(`${name}_padding`, bool);
  const discarding = m.register(`${name}_discarding`, bool);
  // It follows from the others, but is worked out a cycle ahead: the stall of a whole array hangs on it.
  const present = m.register(`${name}_present`, bool);
  const close = (take: Bit, ends: Bit): Taken => {
    const used = take.and(padding.not()).named(`${name}_used`);
    const dropped = discarding.and(beat.full).named(`${name}_dropped`);
    const willPad = select(take, ends.not().and(padding.or(beat.last)), padding).named(`${name}_pads`);
    const willDiscard = select(dropped.or(used.and(ends)), beat.last.not(), discarding).named(`${name}_discards`);
    const { ready, willBeFull } = beat.close(used.or(dropped));
    padding.set(willPad);
    discarding.set(willDiscard);
    present.set(willPad.or(willBeFull.and(willDiscard.not())));
    return { ready, malformed: used.and(beat.last.xor(ends)) };
  };
  return { stream, present, padding, close };
}
