import { at, count, groupBy } from '../../base/index.js';

export interface Processor {
  /** A datum may be shared. A processor that was removed produces nothing and hosts nothing. */
  readonly produces: readonly number[];
  /** The part of `produces` that is a second job, taken over from a removed processor. */
  readonly adopted?: readonly number[];
}

/** With no error the data in `reads` add up to the datum `against`. */
export interface Check {
  readonly reads: readonly number[];
  readonly against: number;
  readonly host: number;
  /** Whether diagnosis uses it. */
  readonly basic: boolean;
}

/** What a plan promises. */
export interface Claim {
  /** Any errors of up to this many faulty processors raise a check. */
  readonly detects: number;
  /** False if the syndrome may not tell which one processor is faulty. Absent means that it does. */
  readonly locates?: boolean;
}

/** Yajnik and Jha's system of processors, data and checks. */
export interface CheckPlan extends Claim {
  /** The most data in a check, `against` included. */
  readonly group: number;
  /** Data are numbered from 0, information elements first. */
  readonly information: number;
  /** Each is the sum of the information elements in `sums`. */
  readonly redundant: readonly { readonly sums: readonly number[] }[];
  readonly processors: readonly Processor[];
  readonly checks: readonly Check[];
}

/** The host of a check that has none yet. Such a check never fails. */
export const UNHOSTED = -1;

export function dataOf({ reads, against }: Pick<Check, 'reads' | 'against'>): number[] {
  return [...reads, against];
}

/** For each of `length` items, the lists that have it. */
export function holdersOf(lists: readonly (readonly number[])[], length: number): number[][] {
  const holders = count(length).map((): number[] => []);
  for (const [index, list] of lists.entries()) for (const item of list) at(holders, item).push(index);
  return holders;
}

/** Names each processor's class, those joined to it by shared data, by the first member. */
export function classesOf(produces: readonly (readonly number[])[], data: number): number[] {
  const producers = holdersOf(produces, data);
  const classes = produces.map(() => -1);
  for (const first of classes.keys()) {
    if (at(classes, first) >= 0) continue;
    const members = new Set([first]);
    for (const member of members) {
      classes[member] = first;
      for (const datum of at(produces, member)) for (const sharer of at(producers, datum)) members.add(sharer);
    }
  }
  return classes;
}

/** The classes of more than one processor. */
export function sharingClasses(produces: readonly (readonly number[])[], data: number): number[][] {
  const classes = classesOf(produces, data);
  return [...groupBy(classes.keys(), (processor) => classes[processor]).values()].filter(({ length }) => length > 1);
}

/** Such as "p1 p4". */
export function named(letter: 'p' | 'd' | 'c', numbers: Iterable<number>): string {
  return Array.from(numbers, (number) => `${letter}${number}`).join(' ');
}
