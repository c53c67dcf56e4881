import type { Point } from '../../kernel/domain.js';

/** The keys by which the parts of a self-test are joined. */
export const EXAM = {
  /** The PEs take patterns: first to settle, and then for their signatures. */
  tests: 'exam:tests',
  settles: 'exam:settles',
  /** The signatures are complete. */
  judges: 'exam:judges',
  pattern: 'exam:pattern',
  /** A bit for each test, high if it failed. */
  results: 'test_results',
} as const;

export function responseKey(site: Point): string {
  return `exam:response_${site.join('_')}`;
}
