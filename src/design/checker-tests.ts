import { at, count, groupBy, known } from '../base/index.js';
import { storedTwice } from '../checkers/index.js';
import { bitsFor, bool, Builder, concat, incremented, select, uint } from '../hdl/index.js';
import type { Module, Value } from '../hdl/index.js';
import { status, type CheckerTest } from '../hdl/signals/index.js';
import { MONITOR_PORTS } from './status.js';

/** The bits of `checker_test`, and what drives the parts' inputs for them. */
export interface CheckerTests {
  readonly checkers: readonly string[];
  /** For each, the firings that try all its test points. */
  readonly firings: readonly number[];
  driverOf(test: CheckerTest): Value;
}

/** What the register `checker_test` asks for. */
type Firing = Readonly<Record<'checker' | 'now', Value>>;

/** The most that a shift's distance may have. */
const SHIFT_BITS = 10;

function sequencer(points: number): Module {
  const about = `Raises one of ${points} test points while a checker is fired, and the next one at the next firing.`;
  const m = new Builder(`test_sequencer_${points}`, { role: 'checker', about });
  const [firing, state] = [m.input('firing', bool), m.group('The test point whose turn it is, and the last firing.')];
  const [turn, fired] = [state.register('turn', uint(bitsFor(points))), state.register('fired', bool).set(firing)];
  turn.set(select(turn.ge(points - 1), 0, incremented(turn)), { when: fired.and(firing.not()) });
  if (turn.type.width <= SHIFT_BITS) return m.finish({ points: firing.shl(turn).wrap(uint(points)) });
  const runs = count(Math.ceil(points / 2 ** SHIFT_BITS)).map((run) => firing.and(turn.shr(SHIFT_BITS).eq(run)));
  return m.finish({
    points: concat(runs.map((isHere) => isHere.shl(turn.bits(SHIFT_BITS - 1, 0)))).wrap(uint(points)),
  });
}

/** Registered, since the registers that ask for a firing have checkers too, whose tests must not reach back to them. */
function firedByBus(m: Builder, { checker, now }: Firing, checkers: number): Value {
  return storedTwice(
    m,
    'firing',
    count(checkers).map((bit) => now.as(bool).and(checker.eq(bit))),
  );
}

export function checkerTests(m: Builder, tests: readonly CheckerTest[], asked?: Firing): CheckerTests {
  const distinct = [...new Map(tests.map((test) => [test.key, test])).values()];
  const checkers = distinct.filter(({ isPoints }) => !isPoints);
  const atPort = m.read(status(MONITOR_PORTS.test, uint(checkers.length)));
  const bits = asked ? atPort.or(firedByBus(m, asked, checkers.length)) : atPort;
  const ofChecker = groupBy(distinct, ({ checker }) => checker);
  const drivers = new Map<string, Value>();
  const firings = checkers.map(({ key, checker }, bit) => {
    const [firing, ports] = [bits.bit(bit), known(ofChecker, checker).filter(({ isPoints }) => isPoints)];
    const total = ports.reduce((sum, { type }) => sum + type.width, 0);
    const instance = total > 1 ? m.instance(`${checker}_test`, sequencer(total)).link({ firing }) : undefined;
    const points = instance ? at(Object.values(instance.outputs), 0) : firing;
    drivers.set(key, firing);
    ports.reduce((low, port) => {
      drivers.set(port.key, points.bits(low + port.type.width - 1, low));
      return low + port.type.width;
    }, 0);
    return Math.max(1, total);
  });
  return { checkers: checkers.map(({ checker }) => checker), firings, driverOf: ({ key }) => known(drivers, key) };
}
