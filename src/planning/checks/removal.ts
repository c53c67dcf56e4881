import { at, CheckError, count, requireWhole, UsageError } from '../../base/index.js';
import { Graph } from './graph.js';
import { hostChecks } from './hosting.js';
import { dataOf, UNHOSTED, type CheckPlan, type Claim, type Processor } from './system.js';
import { flawAround, flawOf } from './verify.js';

export interface Removal {
  readonly removed: number;
  /** Where each of its jobs went. */
  readonly moves: readonly Move[];
  /** The checks that have another host now. */
  readonly rehosted: readonly number[];
  /** Verified again. Its `detects` and `locates` may be less than before. */
  readonly plan: CheckPlan;
}

export interface Move {
  readonly data: readonly number[];
  readonly to: number;
}

const HOSTING_STARTS = 6;

function jobsOf({ produces, adopted = [] }: Processor): (readonly number[])[] {
  return [produces.filter((datum) => !adopted.includes(datum)), adopted].filter(({ length }) => length > 0);
}

/** A check loses its host if that has gone, or now produces some of its data. Nothing is verified. */
export function afterMoves(plan: CheckPlan, removed: number, moves: readonly Move[]): CheckPlan {
  const processors = plan.processors.with(removed, { produces: [] });
  for (const { data, to } of moves)
    processors[to] = { produces: [...new Set([...at(processors, to).produces, ...data])], adopted: data };
  const checks = plan.checks.map((check) => {
    const isOwn = moves.some(({ data, to }) => to === check.host && dataOf(check).some((read) => data.includes(read)));
    return check.host === removed || isOwn ? { ...check, host: UNHOSTED } : check;
  });
  return { ...plan, processors, checks };
}

/** The strongest first. Location is kept longest, since without it no further fault can be removed. */
function claimsWithin({ detects, locates = true }: Claim): Claim[] {
  const falling = count(detects).map((lost) => detects - lost);
  return (locates ? [true, false] : [false]).flatMap((kept) =>
    falling.map((left) => ({ detects: left, locates: kept })),
  );
}

/** Each way to give the jobs to different survivors that is sound as far as the checks have hosts. */
function* soundMoves(
  plan: CheckPlan,
  removed: number,
  takers: readonly number[],
  made: readonly Move[] = [],
): Generator<readonly Move[]> {
  const data = jobsOf(at(plan.processors, removed))[made.length];
  if (data === undefined) {
    yield made;
    return;
  }
  for (const to of takers) {
    if (made.some((move) => move.to === to)) continue;
    const moves = [...made, { data, to }];
    if (!flawAround(new Graph(afterMoves(plan, removed, moves)), [to])) yield* soundMoves(plan, removed, takers, moves);
  }
}

/** Gives a faulty processor's jobs and checks to the others, each of which can carry two jobs. */
export function removeProcessor(plan: CheckPlan, removed: number): Removal {
  requireWhole(removed, 'the processor to remove', 0, plan.processors.length - 1);
  const jobs = plan.processors.map((processor) => jobsOf(processor).length);
  if (jobs[removed] === 0) throw new UsageError(`p${removed} has been removed already.`);
  const takers = count(jobs.length).filter(
    (processor) => processor !== removed && jobs[processor] === 1 && !at(plan.processors, processor).adopted,
  );
  const unhosted = plan.checks.map((check) => ({ ...check, host: UNHOSTED }));

  for (const claim of claimsWithin(plan)) {
    // First with the other checks where they are, and then with all of them free to move.
    for (const checks of [plan.checks, unhosted]) {
      const start = { ...plan, ...claim, checks };
      for (const moves of soundMoves(start, removed, takers)) {
        const graph = new Graph(afterMoves(start, removed, moves));
        if (!hostChecks(graph, HOSTING_STARTS) || flawOf(graph.hosted())) continue;
        const rehosted = count(checks.length).filter((check) => graph.hosts[check] !== at(plan.checks, check).host);
        return { removed, moves, rehosted, plan: graph.hosted() };
      }
    }
  }
  const cause =
    takers.length < at(jobs, removed)
      ? 'too few processors are left with only one job'
      : 'no move of its jobs was found that still detects a fault';
  throw new CheckError(`p${removed} cannot be removed: ${cause}.\nShare the data out anew, and plan checks for that.`);
}
