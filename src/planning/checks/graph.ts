import { at, CheckError } from '../../base/index.js';
import { classesOf, dataOf, holdersOf, UNHOSTED, type CheckPlan } from './system.js';

/** A search was given up, so nothing is known of the plan either way. */
export class TooLargeError extends CheckError {
  constructor({ processors, detects }: CheckPlan) {
    super(
      `${processors.length} processors with up to ${detects} faulty are too many cases to verify, and no plan is given unverified.\n` +
        'Ask for fewer processors, a smaller group or fewer faults.',
    );
  }
}

/** Data examined, on one graph. It is a count and no time, so that every machine gives the same answer. */
export const MAX_WORK = 60_000_000;

/** A plan with its relations indexed both ways, and hosts that a search may change. */
export class Graph {
  readonly hosts: number[];
  readonly classes: readonly number[];
  /** The checks that read each datum. */
  readonly readers: readonly (readonly number[])[];
  /** For each check, the producers of its data, once for each datum. */
  readonly feeders: readonly (readonly number[])[];
  readonly #produces: readonly (readonly number[])[];
  /** The suspects in each check, during `clear`. */
  readonly #seen: number[];
  #work = 0;

  constructor(readonly plan: CheckPlan) {
    const data = plan.information + plan.redundant.length;
    this.#produces = plan.processors.map(({ produces }) => produces);
    const producers = holdersOf(this.#produces, data);
    this.hosts = plan.checks.map(({ host }) => host);
    this.classes = classesOf(this.#produces, data);
    this.readers = holdersOf(plan.checks.map(dataOf), data);
    this.feeders = plan.checks.map((check) => dataOf(check).flatMap((datum) => at(producers, datum)));
    this.#seen = plan.checks.map(() => 0);
  }

  /** The processors that were not removed. */
  working(): number[] {
    return [...this.#produces.keys()].filter((processor) => this.dataOf(processor).length > 0);
  }

  dataOf(processor: number): readonly number[] {
    return at(this.#produces, processor);
  }

  isBasic(check: number): boolean {
    return at(this.plan.checks, check).basic;
  }

  checksOn(data: Iterable<number>): Set<number> {
    const checks = new Set<number>();
    for (const datum of data) for (const check of at(this.readers, datum)) checks.add(check);
    return checks;
  }

  /** The processors whose faults can change what these checks show. */
  swaying(checks: Iterable<number>): Set<number> {
    const processors = new Set<number>();
    for (const check of checks) {
      for (const feeder of at(this.feeders, check)) processors.add(feeder);
      processors.add(at(this.hosts, check));
    }
    processors.delete(UNHOSTED);
    return processors;
  }

  /**
   * Takes out of `suspects` each datum that is the only one in a check that is known to show 0, until none is, or
   * `isDone`. What is left is the largest pattern of errors that those checks can miss, and it holds every other.
   * That is how all subsets of the suspects are covered without listing them. Returns the checks that cleared one.
   */
  clear(suspects: Set<number>, showsZero: (check: number) => boolean, isDone = (): boolean => false): number[] {
    const seen = this.#seen;
    const tally = (datum: number, change: number): void => {
      for (const check of at(this.readers, datum)) seen[check] = at(seen, check) + change;
    };
    if ((this.#work += suspects.size) > MAX_WORK) throw new TooLargeError(this.plan);
    for (const datum of suspects) tally(datum, 1);
    const used: number[] = [];
    passes: for (let before = -1; used.length > before;) {
      before = used.length;
      for (const datum of suspects) {
        const witness = at(this.readers, datum).find((check) => seen[check] === 1 && showsZero(check));
        if (witness === undefined) continue;
        suspects.delete(datum);
        tally(datum, -1);
        used.push(witness);
        if (isDone()) break passes;
      }
    }
    for (const datum of suspects) tally(datum, -1);
    return used;
  }

  /** The plan with the hosts as they now are. */
  hosted(): CheckPlan {
    return {
      ...this.plan,
      checks: this.plan.checks.map((check, index) => ({ ...check, host: at(this.hosts, index) })),
    };
  }
}
