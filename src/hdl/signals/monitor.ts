import type { Builder } from '../builder.js';
import { anyOf, LOW } from '../logic.js';
import { bool } from '../type.js';
import type { Bit } from '../value.js';
import { alarm, type AlarmEvent } from './reports.js';
import { flag, type Signal } from './signal.js';

/** The bit of `checker_test` that fires one checker. */
interface CheckerTest extends Signal<1> {
  readonly kind: 'test';
  readonly checker: string;
}

export function isCheckerTest<S extends Signal>(port: S): port is S & CheckerTest {
  return port.kind === 'test';
}

/** How checkers report. Only a monitored core tells them apart, and can fire them. */
export class Monitor {
  constructor(readonly on: boolean) {}

  raise(m: Builder, event: AlarmEvent, location: string, raised: Bit): void {
    m.drive(alarm(event, this.on ? location : undefined), raised);
  }

  /** The bit that fires a checker. */
  test(m: Builder, checker: string): Bit {
    const input: CheckerTest = { ...flag(`test:${checker}`), kind: 'test', checker };
    return this.on ? m.read(input) : LOW;
  }

  /** Raises a fault in the cycle after a checker has found any, or has been fired. */
  check(m: Builder, checker: string, findings: readonly Bit[]): void {
    const found = m.register('alarm', bool, { role: 'checker' }).set(anyOf([...findings, this.test(m, checker)]));
    this.raise(m, 'fault', checker, found);
  }
}
