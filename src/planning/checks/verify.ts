import { at, CheckError } from '../../base/index.js';
import { Graph } from './graph.js';
import { dataOf, named, type CheckPlan } from './system.js';

/** A case that breaks what a plan claims. */
type Flaw =
  | { readonly kind: 'undetected'; readonly faulty: readonly number[]; readonly errors: readonly number[] }
  /** With one processor, its syndrome is that of no fault. */
  | { readonly kind: 'confused'; readonly processors: readonly number[]; readonly syndrome: readonly boolean[] }
  /** Diagnosis takes a 0 from a basic check at its word, so no one processor may be able to fake it. */
  | { readonly kind: 'entangled'; readonly processor: number; readonly check: number };

/**
 * Searches `faulty` and its supersets, less those with a processor that is `settled`. Where some checks expose a
 * member, they expose it in every superset too, unless that adds a processor which feeds or hosts one of them.
 */
function undetected(graph: Graph, faulty: readonly number[], settled: Set<number>): Flaw | undefined {
  const errors = new Set<number>();
  for (const processor of faulty) for (const datum of graph.dataOf(processor)) errors.add(datum);
  const isExposed = (): boolean =>
    faulty.some((processor) => !graph.dataOf(processor).some((datum) => errors.has(datum)));
  const witnesses = graph.clear(errors, (check) => !faulty.includes(at(graph.hosts, check)), isExposed);
  if (!isExposed()) return { kind: 'undetected', faulty, errors: [...errors] };
  if (faulty.length >= graph.plan.detects) return undefined;

  const accomplices = [...graph.swaying(witnesses)].filter((other) => !faulty.includes(other) && !settled.has(other));
  let flaw: Flaw | undefined;
  for (const accomplice of accomplices) {
    flaw ??= undetected(graph, [...faulty, accomplice], settled);
    settled.add(accomplice);
  }
  for (const accomplice of accomplices) settled.delete(accomplice);
  return flaw;
}

/** Whether faults in each of two processors can give one syndrome; or in one processor, that of no fault. */
export function confusion(graph: Graph, processors: readonly number[]): Flaw | undefined {
  const patterns = processors.map((processor) => new Set(graph.dataOf(processor)));
  for (let changed = true; changed;) {
    changed = false;
    for (const [side, errors] of patterns.entries()) {
      const raisable = graph.checksOn(patterns[1 - side] ?? []);
      const showsZero = (check: number): boolean =>
        graph.isBasic(check) && !raisable.has(check) && !processors.includes(at(graph.hosts, check));
      if (graph.clear(errors, showsZero).length > 0) changed = true;
      if (errors.size === 0) return undefined;
    }
  }
  const syndrome = graph.plan.checks.map(
    (check, index) =>
      check.basic &&
      patterns.some(
        (errors, side) =>
          graph.hosts[index] !== processors[side] && dataOf(check).filter((datum) => errors.has(datum)).length === 1,
      ),
  );
  return { kind: 'confused', processors, syndrome };
}

function unlocated(graph: Graph, processor: number, settled: ReadonlySet<number>): Flaw | undefined {
  const basic = [...graph.checksOn(graph.dataOf(processor))].filter((check) => graph.isBasic(check));
  let flaw = confusion(graph, [processor]);
  // A rival that sways none of those checks leaves them all at 0, which was just ruled out.
  for (const rival of graph.swaying(basic)) {
    if (graph.classes[rival] !== graph.classes[processor] && !settled.has(rival))
      flaw ??= confusion(graph, [processor, rival]);
  }
  const check = basic.find(
    (index) => [...at(graph.feeders, index), graph.hosts[index]].filter((other) => other === processor).length > 1,
  );
  return flaw ?? (check === undefined ? undefined : { kind: 'entangled', processor, check });
}

/** A flaw in which one of these processors is faulty. If there is none, every such case has been ruled out. */
export function flawAround(graph: Graph, processors: readonly number[]): Flaw | undefined {
  const settled = new Set<number>();
  for (const processor of processors) {
    const flaw =
      undetected(graph, [processor], settled) ??
      (graph.plan.locates === false ? undefined : unlocated(graph, processor, settled));
    if (flaw) return flaw;
    settled.add(processor);
  }
  return undefined;
}

/** Covers every set of faulty processors that the plan claims, each part of their data, and any verdict from a faulty host. */
export function flawOf(plan: CheckPlan): Flaw | undefined {
  const graph = new Graph(plan);
  return flawAround(graph, graph.working());
}

export function syndromeText(syndrome: readonly boolean[]): string {
  return syndrome.map(Number).join('');
}

export function flawText(flaw: Flaw): string {
  switch (flaw.kind) {
    case 'undetected':
      return `with ${named('p', flaw.faulty)} faulty, errors in ${named('d', flaw.errors)} can pass every check`;
    case 'confused': {
      const [one, other] = flaw.processors.map((processor) => `a fault in p${processor}`);
      return `${one ?? ''} and ${other ?? 'no fault'} can both give the syndrome ${syndromeText(flaw.syndrome)}`;
    }
    case 'entangled':
      return `p${flaw.processor} can hide its own error from c${flaw.check}, as its host or with a second datum`;
  }
}

export function verified(plan: CheckPlan, subject: string): CheckPlan {
  const flaw = flawOf(plan);
  if (flaw) throw new CheckError(`${subject} does not verify: ${flawText(flaw)}.`);
  return plan;
}
