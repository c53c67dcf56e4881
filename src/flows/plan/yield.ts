import { count, product, quote, requireOptions, requireWhole, UsageError } from '../../base/index.js';
import {
  allOf,
  atLeast,
  bestHost,
  chanceOf,
  columnYield,
  grownBy,
  hostYield,
  modularYield,
  moduleCount,
  requireSize,
  survivalAfter,
} from '../../planning/index.js';
import type { Chance, HostYield, Size, Wiring } from '../../planning/index.js';

export interface YieldPlanningOptions {
  readonly size?: Size;
  /** The probability that one cell works. */
  readonly survival?: number;
  /** In place of `survival`: a cell's failures in 10^9 hours, and the times to look at. */
  readonly fit?: number;
  readonly hours?: readonly number[];
  /** The most spares to show. */
  readonly spares?: number;
  /** The check columns of `repair`. */
  readonly checks?: number;
  /** The wiring of `module-spares`, which is perfect by default. */
  readonly linkSurvival?: number;
  readonly stuckOpen?: number;
  readonly stuckClosed?: number;
}

export interface SchemeYield extends Chance {
  readonly scheme: 'none' | 'repair' | 'bypass' | 'module-spares';
  /** Columns for `repair`, and otherwise cells. */
  readonly spares: number;
  readonly cells: number;
  /** For `repair`: that it works at least at its lower rate. */
  readonly degraded?: Chance;
}

export interface YieldTable {
  readonly hours?: number;
  readonly cell: Chance;
  readonly schemes: readonly SchemeYield[];
  readonly hosts: readonly (HostYield & { readonly best: boolean })[];
}

export interface YieldPlanning {
  readonly format: 'systolith-yield';
  readonly version: 1;
  readonly size: Size;
  readonly checks: number;
  readonly fit?: number;
  /** One for each time. */
  readonly tables: readonly YieldTable[];
}

export const YIELD_DEFAULTS = { size: [8, 8], survival: 0.99, spares: 4, checks: 2 } as const;
const [MAX_SIDE, MAX_SPARES] = [4096, 256];
const OPTIONS = ['size', 'survival', 'fit', 'hours', 'spares', 'checks', 'linkSurvival', 'stuckOpen', 'stuckClosed'];

function requireAmount(value: number, subject: string, high: number = Infinity): number {
  if (Number.isFinite(value) && value >= 0 && value <= high) return value;
  const bounds = high === Infinity ? 'of 0 or more' : `from 0 to ${high}`;
  throw new UsageError(`${subject} must be a number ${bounds}, not ${quote(value)}.`);
}

function cellsOf({ survival, fit, hours = [] }: YieldPlanningOptions): Pick<YieldTable, 'hours' | 'cell'>[] {
  if (fit === undefined && hours.length === 0)
    return [{ cell: chanceOf(requireAmount(survival ?? YIELD_DEFAULTS.survival, 'the survival of a cell', 1)) }];
  if (survival !== undefined) throw new UsageError('give either --survival, or --fit and --hours.');
  if (fit === undefined || hours.length === 0)
    throw new UsageError('a failure rate and a time go together, such as --fit 100 --hours 87600.');
  requireAmount(fit, 'the failure rate');
  return hours.map((time) => ({ hours: time, cell: survivalAfter(requireAmount(time, 'a time'), fit) }));
}

function wiringOf({ linkSurvival = 1, stuckOpen = 0, stuckClosed = 0 }: YieldPlanningOptions): Wiring {
  const unstuck = (fails: number): Chance => ({
    works: 1 - requireAmount(fails, 'the chance of a stuck switch', 1),
    fails,
  });
  return {
    link: chanceOf(requireAmount(linkSurvival, 'the survival of a link', 1)),
    switch: allOf([unstuck(stuckOpen), 1], [unstuck(stuckClosed), 1]),
  };
}

function hostsFor(size: Size, cell: Chance, steps: number): YieldTable['hosts'] {
  const best = bestHost(size, cell);
  const hosts = count(steps + 1).map((step) => hostYield(size, grownBy(size, step), cell));
  const isBest = (host: HostYield): boolean => host.size.join() === best?.size.join();
  if (best && !hosts.some(isBest)) hosts.push(best);
  return hosts.map((host) => ({ ...host, best: isBest(host) }));
}

/** The chance that an array works, under each kind and number of spares. Cells fail independently. */
export function yieldPlanning(options: YieldPlanningOptions = {}): YieldPlanning {
  requireOptions(options, OPTIONS, 'plan yield');
  const size = requireSize(options.size ?? YIELD_DEFAULTS.size, 'the array', MAX_SIDE);
  const most = requireWhole(options.spares ?? YIELD_DEFAULTS.spares, 'the number of spares', 0, MAX_SPARES);
  const checks = requireWhole(options.checks ?? YIELD_DEFAULTS.checks, 'the number of check columns', 0, MAX_SPARES);
  const [[rows, columns], pes, modules, wiring] = [size, product(size), moduleCount(size), wiringOf(options)];

  const schemesFor = (cell: Chance): SchemeYield[] => [
    { scheme: 'none', spares: 0, cells: pes, ...allOf([cell, pes]) },
    ...count(most + 1).map((spares): SchemeYield => {
      const built: Size = [rows, columns + checks + spares];
      const degraded = columnYield(Math.ceil(columns / 2) + checks, built, cell);
      return {
        scheme: 'repair',
        spares,
        cells: product(built),
        ...columnYield(columns + checks, built, cell),
        degraded,
      };
    }),
    ...count(most).map((index): SchemeYield => {
      const spares = index + 1;
      return { scheme: 'bypass', spares, cells: pes + spares, ...atLeast(pes, pes + spares, cell) };
    }),
    { scheme: 'module-spares', spares: modules, cells: pes + modules, ...modularYield(size, cell, wiring) },
  ];
  const tables = cellsOf(options).map(({ hours, cell }) => ({
    hours,
    cell,
    schemes: schemesFor(cell),
    hosts: hostsFor(size, cell, most),
  }));
  return { format: 'systolith-yield', version: 1, size, checks, fit: options.fit, tables };
}
