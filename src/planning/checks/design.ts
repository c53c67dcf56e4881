import { CheckError, count, plural, requireOptions, requireWhole, UsageError } from '../../base/index.js';
import { compositeSystem, type Production } from './composite.js';
import { Graph, MAX_WORK, TooLargeError } from './graph.js';
import { hostChecks } from './hosting.js';
import type { CheckPlan } from './system.js';
import { furtherAxes, type Construction } from './unit.js';
import { flawAround, flawText, verified } from './verify.js';

export interface CheckRequest {
  /** How many there are, with one datum each; or the information elements of each, numbered from 0. */
  readonly processors: number | Production;
  /** The most data in a check. By default it is the least that puts all processors in one grid or cube. */
  readonly group?: number;
  /** How many faulty processors at once, 2 by default. */
  readonly detects?: number;
}

export interface CheckCounts {
  readonly group: number;
  readonly detects: number;
  readonly information: number;
  readonly redundant: number;
  /** Those that produce redundant elements included. */
  readonly processors: number;
  readonly checks: number;
}

export const DEFAULT_DETECTS = 2;
export const [MAX_DATA, MAX_GROUP, MAX_DETECTS] = [100_000, 1024, 24];
const HOSTING_STARTS = 32;

function productionOf(processors: CheckRequest['processors']): Production {
  if (typeof processors !== 'object')
    return count(requireWhole(processors, 'the number of processors', 1, MAX_DATA)).map((datum) => [datum]);
  requireWhole(processors.length, 'the number of processors', 1, MAX_DATA);
  return processors.map((data, processor) => {
    if (data.length === 0) throw new UsageError(`p${processor} produces nothing.`);
    for (const datum of data) requireWhole(datum, `a datum of p${processor}`, 0, MAX_DATA - 1);
    if (new Set(data).size < data.length) throw new UsageError(`p${processor} lists a datum twice.`);
    return data;
  });
}

function settled(request: CheckRequest): { produces: Production; group: number; detects: number } {
  requireOptions(request, ['processors', 'group', 'detects'], 'a plan of checks');
  const produces = productionOf(request.processors);
  const data = new Set(produces.flat());
  const missing = count(data.size).find((datum) => !data.has(datum));
  if (missing !== undefined)
    throw new UsageError(`no processor produces d${missing}. Number the data from 0, without gaps.`);
  const detects = requireWhole(request.detects ?? DEFAULT_DETECTS, 'the number of faults to detect', 1, MAX_DETECTS);
  let side = 2;
  while (side ** (furtherAxes(detects) + 2) < produces.length) side++;
  const group = requireWhole(request.group ?? side + 1, 'the group, the most data in a check,', 3, MAX_GROUP);
  return { produces, group, detects };
}

export function countsOf({ group, detects, information, redundant, processors, checks }: CheckPlan): CheckCounts {
  const working = processors.filter(({ produces }) => produces.length > 0);
  return {
    group,
    detects,
    information,
    redundant: redundant.length,
    processors: working.length,
    checks: checks.length,
  };
}

/** The size of the published construction, with no hosts sought and nothing verified. */
export function countChecks(request: CheckRequest): CheckCounts {
  const { produces, group, detects } = settled(request);
  return countsOf(compositeSystem(produces, { group, strength: detects }, detects));
}

/**
 * The published construction, and then ever larger ones for when it has no hosts. A lone grid for three faults never
 * has: errors in an element and its two checksums show only at the corner, and any host is in some such trio.
 */
function constructionsFor(group: number, detects: number): Construction[] {
  const bothCorners = detects <= 3 ? [{ group, strength: 3, bothCorners: true }] : [];
  return [{ group, strength: detects }, ...bothCorners, { group, strength: Math.max(4, 2 * detects) }];
}

/** Yajnik and Jha's checks with a host for each, verified to detect as asked and to locate one faulty processor. */
export function planChecks(request: CheckRequest): CheckPlan {
  const { produces, group, detects } = settled(request);
  let obstacle: string | undefined;
  for (const construction of constructionsFor(group, detects)) {
    const plan = compositeSystem(produces, construction, detects);
    // Each further fault multiplies the cases by about the data of a check. This spares a long wait for a sure refusal.
    const cases = plan.checks.reduce((sum, { reads }) => sum + reads.length ** (detects - 1), 0);
    if (cases > 10 * MAX_WORK) throw new TooLargeError(plan);
    const graph = new Graph(plan);
    const flaw = flawAround(graph, graph.working());
    if (!flaw && hostChecks(graph, HOSTING_STARTS)) return verified(graph.hosted(), 'the plan');
    obstacle ??= flaw ? flawText(flaw) : 'no hosts were found for the checks';
  }
  throw new CheckError(
    `found no checks of ${group} that detect ${plural(detects, 'fault')} and locate one: ${obstacle ?? ''}.\n` +
      'Try a smaller group, fewer faults, or less sharing of data.',
  );
}
