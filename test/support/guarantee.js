import { expect } from 'vitest';
import { inject } from '../../src/index.js';
import { isLong } from './long.js';

/** Every flip is covered by the core's guarantee and keeps it, and some are seen. */
export async function expectGuaranteeHolds(design, options) {
  for (const stalls of isLong ? ['short', 'long'] : ['mixed']) {
    const { breaches, covered, trials, outcomes } = await inject(design, { ...options, stalls, exhaustive: true });
    expect([breaches, covered]).toEqual([[], trials]);
    expect(outcomes.detected + outcomes.corrected).toBeGreaterThan(0);
  }
}
