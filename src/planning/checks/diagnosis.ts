import { at, plural, UsageError } from '../../base/index.js';
import { Graph } from './graph.js';
import type { CheckPlan } from './system.js';

/**
 * Each processor that could, alone, have given this syndrome, which has a verdict for every check. Only the basic
 * ones count: a 0 clears the data it reads, and each 1 must be hosted by the processor or read a datum of it that is left.
 * In a plan that no longer locates, a 0 that the processor could have faked clears nothing.
 */
export function accused(plan: CheckPlan, syndrome: readonly boolean[]): number[] {
  const given: unknown = syndrome;
  if (!Array.isArray(given) || given.some((bit) => typeof bit !== 'boolean'))
    throw new UsageError('a syndrome is a list of true and false.');
  if (syndrome.length !== plan.checks.length) {
    throw new UsageError(
      `the syndrome has ${plural(syndrome.length, 'bit')}, and the plan has ${plural(plan.checks.length, 'check')}.`,
    );
  }
  const graph = new Graph(plan);
  const raised = [...syndrome.keys()].filter((check) => at(syndrome, check) && graph.isBasic(check));
  return graph.working().filter((processor) => {
    const suspects = new Set(graph.dataOf(processor));
    graph.clear(suspects, (check) => graph.isBasic(check) && !at(syndrome, check) && graph.hosts[check] !== processor);
    const fed = graph.checksOn(suspects);
    return suspects.size > 0 && raised.every((check) => fed.has(check) || graph.hosts[check] === processor);
  });
}
