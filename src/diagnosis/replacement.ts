import { at, count, listOf, quote, requireOptions, UsageError } from '../base/index.js';
import { incidence, requireSyndrome, type Syndrome, type TestGraph } from './graph.js';

export const POLICIES = ['frugal', 'fast'] as const;

export type Policy = (typeof POLICIES)[number];

export interface ReplacementOptions {
  /** `fast` replaces each unit that fails a test. `frugal`, the default, replaces those that fail the most. */
  readonly policy?: Policy;
  /** The units that were replaced in earlier rounds. */
  readonly replaced?: readonly number[];
}

/** One round of Smith's replace-and-retest. It needs no bound on the faults, and ends when this gives no unit. */
export function toReplace(graph: TestGraph, syndrome: Syndrome, options: ReplacementOptions = {}): number[] {
  requireOptions(options, ['policy', 'replaced'], 'a replacement');
  requireSyndrome(graph, syndrome);
  const { policy = 'frugal', replaced = [] } = options;
  if (!POLICIES.includes(policy)) throw new UsageError(`a policy is one of ${listOf(POLICIES)}, not ${quote(policy)}.`);
  const failures = incidence(graph).into.map((tests, unit) =>
    replaced.includes(unit) ? 0 : tests.filter((test) => syndrome[test]).length,
  );
  const least = policy === 'fast' ? 1 : failures.reduce((most, failed) => Math.max(most, failed), 1);
  return count(graph.units).filter((unit) => at(failures, unit) >= least);
}
