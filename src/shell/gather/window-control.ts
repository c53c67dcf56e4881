// The beats of a packet step through one long delay line. A window is whole `delay` steps after its corner has entered, so a
// count of the corner's place, which lags by that much, says when to send one. After the last beat the line steps on by itself.
import { cached } from '../../base/index.js';
import { allOf, bitsFor, bool, HIGH, incremented, LOW, select, uint, type Bit, type Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import type { WindowLayout } from '../packets.js';

export interface WindowControl {
  /** The delay line moves on; and with a beat from the ports. */
  readonly steps: Bit;
  readonly takes: Bit;
  /** The packet has ended. If that was too soon, what it lacks is being made up. */
  readonly hasEnded: Bit;
  readonly isPadding: Bit;
  /** The delay line holds a window, and that is its packet's last. */
  readonly valid: Bit;
  readonly last: Bit;
  /** Whether that window has a tap in the image, as far as its top and its sides go. Below the image the line holds the init. */
  isInside(down: number, across: number): Bit;
}

interface Ends {
  /** Every port has a beat, and the leader's is its last. */
  readonly present: Bit;
  readonly isLast: Bit;
  /** The array takes a window. */
  readonly ready: Bit;
}

/** `above` is the most lines by which a tap lies above its window's corner. */
export function windowControl(
  m: Part,
  window: WindowLayout,
  above: number,
  { present, isLast, ready }: Ends,
): WindowControl {
  const {
    strides: [strideDown, strideAcross],
    width,
    outputs,
    reach,
    delay,
  } = window;
  const flags = m.group(
    'Whether the packet has ended, whether a short one is being padded, and the marks of the window on offer.',
  );
  const [hasEnded, isPadding, valid] = [
    flags.register('ended', bool),
    flags.register('padding', bool),
    flags.register('valid', bool),
  ];
  const isFree = valid.not().or(ready).named('is_free');
  const steps = isFree.and(hasEnded.or(present)).named('steps');
  const takes = steps.and(hasEnded.not()).named('takes');
  const isOver = hasEnded.or(isLast).named('is_over');

  const state = m.group(
    "The packet's steps, those since its end, and the place of the corner. Each counts only as far as matters.",
  );
  const updates: ((finishes: Bit) => void)[] = [];
  /** It moves on in a step while `when` holds, and starts again after the packet's last window. */
  const counter = (
    name: string,
    values: number,
    next: (value: Value) => Value,
    when: () => Bit,
    start: number = 0,
  ): Value => {
    if (values <= 1) return LOW;
    const value = state.register(name, uint(bitsFor(values)), { reset: start });
    updates.push((finishes) =>
      value.set(select(finishes, start, next(value)), { when: steps.and(finishes.or(when())) }),
    );
    return value;
  };
  const upTo = (name: string, most: number, when: () => Bit): Value => {
    const value: Value = counter(name, most + 1, incremented, () => when().and(value.ne(most)));
    return value;
  };
  const round =
    (length: number, restarts: () => Bit = () => LOW) =>
    (value: Value): Value =>
      select(value.eq(length - 1).or(restarts()), 0, incremented(value));

  const [least, lastCorner, lag] = [
    (reach + 1) * width - 1,
    (outputs - 1) * strideAcross,
    (width - (delay % width)) % width,
  ];
  const taken = upTo('steps', Math.max(delay, reach > 0 ? least : 0), () => HIGH);
  const hasBegun = taken.ge(delay).named('has_begun');
  const x = counter('x', width, round(width), () => HIGH, lag);
  const endsLine = hasBegun.and(x.eq(width - 1)).named('corner_ends_line');
  const phaseAcross = counter(
    'phase_across',
    strideAcross,
    round(strideAcross, () => endsLine),
    () => hasBegun,
  );
  const phaseDown = counter('phase_down', strideDown, round(strideDown), () => endsLine);
  const y = upTo('y', above, () => endsLine);
  // So many steps lie between the first beat that another line of windows needs and this line's last window.
  const slack = lastCorner + delay + 1 - (reach + strideDown) * width;
  const tail = upTo('tail', slack, () => isOver);

  const sends = allOf([hasBegun, phaseAcross.eq(0), phaseDown.eq(0), x.le(lastCorner)]).named('sends');
  const finishes = allOf([sends, x.eq(lastCorner), isOver, tail.ge(slack)]).named('finishes');
  for (const update of updates) update(finishes);
  const isWhole = x
    .eq((lag + width - 1) % width)
    .and(reach > 0 ? taken.ge(least) : HIGH)
    .named('is_whole');
  hasEnded.set(isOver.and(finishes.not()), { when: steps });
  isPadding.set(allOf([select(hasEnded, isPadding, isLast), isWhole.not(), finishes.not()]), { when: steps });
  m.raise('malformed', allOf([takes, isLast, isWhole.not()]));

  const [masks, inside] = [
    new Map<string, Bit>(),
    m.group('For the rows and the columns of the window on offer, whether they are in the image.'),
  ];
  const mask = (name: string, holds: () => Bit): Bit =>
    cached(masks, name, () => inside.register(name, bool).set(holds(), { when: steps }));
  return {
    ...{ steps, takes, hasEnded, isPadding },
    valid: valid.set(steps.and(sends), { when: isFree }),
    last: flags.register('last', bool).set(finishes, { when: steps }),
    isInside: (down, across) =>
      allOf([
        ...(down < 0 ? [mask(`has_${-down}_above`, () => y.ge(-down))] : []),
        ...(across < 0 ? [mask(`has_${-across}_before`, () => x.ge(-across))] : []),
        ...(lastCorner + across >= width ? [mask(`has_${across}_after`, () => x.lt(width - across))] : []),
      ]),
  };
}
