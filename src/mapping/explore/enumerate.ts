import { at, count, gcdOf, gridPoints, normalOf, quote, UsageError } from '../../base/index.js';
import { dot, type Kernel } from '../../kernel/index.js';
import type { SpaceTime } from '../common.js';

type Vector = readonly number[];

/** Esonu's structural filters. */
export interface Filters {
  /** The most PEs that a link may span along any axis. */
  readonly reach?: number;
  /** False leaves out mappings in which a stream stays in its PE. */
  readonly stationary?: boolean;
  /** True keeps only mappings whose determinant is 1 or -1. */
  readonly unimodular?: boolean;
}

/** A row of Δ = T·D, and the row of T that gives it. */
interface Row {
  readonly ofLinks: Vector;
  readonly ofIndices: Vector;
  readonly weight: number;
}

const MAX_ROWS = 200_000;
const MAX_CANDIDATES = 50_000_000;

function dependencesOf(kernel: Kernel): Vector[] {
  return kernel.streams.flatMap(({ dependence }) => (dependence ? [dependence] : []));
}

/** Solves each row of T = Δ·Dᵀ(D·Dᵀ)⁻¹ by itself, in exact rationals, and keeps those that are whole and give Δ back. */
async function rowSolver(kernel: Kernel): Promise<(ofLinks: Vector) => Row | []> {
  // It takes a second to load, which no other command should pay.
  const { det, fraction, inv, multiply, transpose } = await import('mathjs');
  const dependences = dependencesOf(kernel);
  const transposed = dependences.map((dependence) => dependence.map((step) => fraction(step)));
  const gram = dependences.length > 0 ? multiply(transpose(transposed), transposed) : undefined;
  if (!gram || fraction(det(gram)).n === 0n) {
    throw new UsageError(
      `the dependences of ${quote(kernel.name)} do not span its indices, so its links do not settle a mapping.`,
    );
  }
  const pseudoInverse = transpose(multiply(transposed, inv(gram)));
  return (ofLinks) => {
    const exact = pseudoInverse.map((column) =>
      column.reduce((sum, entry, link) => sum.add(entry.mul(at(ofLinks, link))), fraction(0)),
    );
    if (exact.some(({ d }) => d !== 1n)) return [];
    const ofIndices = exact.map(Number);
    if (dependences.some((dependence, link) => dot(ofIndices, dependence) !== ofLinks[link])) return [];
    return { ofLinks, ofIndices, weight: ofLinks.reduce((sum, entry) => sum + Math.abs(entry), 0) };
  };
}

/** Visits every mapping that survives Esonu's enumeration of transformed dependency matrices. */
export async function enumerate(
  kernel: Kernel,
  filters: Filters,
  visit: (transform: SpaceTime) => void,
): Promise<void> {
  const { reach = Infinity, stationary = true, unimodular = false } = filters;
  const { length: dimensions } = kernel.indices;
  if (dimensions < 2 || dimensions > 3) {
    throw new UsageError(`explore needs a kernel of 2 or 3 indices, and ${quote(kernel.name)} has ${dimensions}.`);
  }
  const dependences = dependencesOf(kernel);
  const largest = Math.max(1, ...dependences.flat().map(Math.abs));
  const [links, most] = [dependences.length, Math.min(2 * largest, reach)];
  const tooMany = (): UsageError =>
    new UsageError(`${quote(kernel.name)} has too many mappings to try. Shorten its links with --reach.`);
  if ((2 * largest) ** links + (2 * most + 1) ** links > MAX_ROWS) throw tooMany();
  const solve = await rowSolver(kernel);
  const rowsFrom = (low: number, high: number): Row[] =>
    gridPoints(count(links).map(() => high - low + 1)).flatMap((row) => solve(row.map((entry) => entry + low)));
  const [schedules, axes] = [rowsFrom(1, 2 * largest), rowsFrom(-most, most)];
  if (schedules.length * axes.length ** (dimensions - 1) > MAX_CANDIDATES) throw tooMany();

  const divisors = dependences.map(gcdOf);
  const tryRows = (rows: readonly Row[]): void => {
    const space = rows.map(({ ofIndices }) => ofIndices);
    const [normal, weight] = [normalOf(space), rows.reduce((sum, row) => sum + row.weight, 0)];
    const strides = divisors.map((_, link) => gcdOf(rows.map(({ ofLinks }) => at(ofLinks, link))));
    if (!stationary && strides.includes(0)) return;
    for (const { ofLinks, ofIndices: schedule, weight: ofTime } of schedules) {
      const determinant = Math.abs(dot(schedule, normal));
      if (weight + ofTime > 5 * links * largest || determinant === 0 || (unimodular && determinant > 1)) continue;
      if (divisors.every((divisor, link) => gcdOf([at(ofLinks, link), at(strides, link)]) === divisor))
        visit({ schedule, space });
    }
  };
  for (const first of axes) {
    if (dimensions === 2) tryRows([first]);
    else for (const second of axes) tryRows([first, second]);
  }
}
