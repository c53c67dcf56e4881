import type { Dictionary } from '../../../base/index.js';
import { bool, uint } from '../../../hdl/index.js';
import { bundle, signal, status, type Signal, type StatusPort, type StatusSignal } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';
import { SIGNATURE } from './signature.js';

export const SELF_TEST_PORTS = {
  request: { key: 'self_test', use: 'tuning', isRare: true },
  busy: { key: 'self_test_busy', use: 'state', isBusy: true },
  faulty: { key: 'faulty_pes', use: 'diagnosis' },
  undiagnosable: { key: 'undiagnosable', use: 'diagnosis' },
  results: { key: 'test_results', use: 'diagnosis' },
} as const satisfies Dictionary<StatusPort>;

export const BIST = bundle('bist', {
  /** The PEs take patterns: first to settle, and then for their signatures. */
  tests: bool,
  settles: bool,
  /** The signatures are complete. */
  compares: bool,
});

export function patternWire(length: number): Signal {
  return signal('bist:pattern', uint(length));
}

export function responseWire(site: Point): Signal {
  return signal(`bist:response_${site.join('_')}`, SIGNATURE);
}

/** A bit for each test, high if it failed. */
export function testResults(tests: number): StatusSignal {
  return status(SELF_TEST_PORTS.results, uint(tests));
}

export function faultyPes(positions: readonly Point[]): StatusSignal {
  return status(
    SELF_TEST_PORTS.faulty,
    uint(positions.length),
    positions.map((site) => [site]),
  );
}
