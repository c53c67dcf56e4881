import { forAnyFlip, type Guarantee } from '../../design/index.js';
import { bitsFor, constant, makeType, select, type Type, type Value } from '../../hdl/index.js';
import type { ColumnCode, ColumnPart } from '../../mapping/index.js';

// Maslennikowa's modified weighted checksum, in exact arithmetic. A column's sums and those of the multipliers pass through
// the update as further rows, so they stay its sums to the last bit.

/** One of a column's checksums. */
interface Weighting {
  readonly name: string;
  /** What the weights of so many rows add up to. */
  total(rows: number): number;
  weigh(entry: Value, row: () => Value): Value;
}

export const PLAIN: Weighting = { name: 'plain', total: (rows) => rows, weigh: (entry) => entry };

/** By the row's number from 1. Pivoting moves no row, so a weight stays with its own. */
export const RANKED: Weighting = {
  name: 'ranked',
  total: (rows) => (rows * (rows + 1)) / 2,
  weigh: (entry, row) => entry.mul(row().add(1)),
};

function widened(weightings: readonly Weighting[], { width, frac, signed }: Type, rows: number): Type {
  return makeType(width + bitsFor(Math.max(...weightings.map((weighting) => weighting.total(rows)))), signed, frac);
}

/** The sums have no register in common. A flip in one would otherwise look like an error in an entry. */
function sumsOf(m: ColumnPart, weightings: readonly Weighting[], name: string, entry: Value, time: number): Value[] {
  const clears = m.strobe('pulse', time - 1);
  return weightings.map((weighting) => {
    const type = widened([weighting], entry.type, m.plan.rows);
    const sum = m.register(`${name}_${weighting.name}`, type, { reset: 'none', role: 'checker' });
    const next = sum.add(weighting.weigh(entry, () => m.row(time))).wrap(type);
    return sum.set(select(clears, 0, next), { when: clears.or(m.strobe('window', time)) });
  });
}

/** The syndromes: each sum of a column less its checksum. They are valid after the column's last row. */
export function syndromesOf(
  m: ColumnPart,
  weightings: readonly Weighting[],
  word: Value,
  entry: Value,
  time: number,
): Value[] {
  const { rows, interval } = m.plan;
  const { type } = word;
  const clears = m.strobe('pulse', time - 1);
  return weightings.map((weighting, index) => {
    const syndrome = m.register(`syndrome_${weighting.name}`, type, { reset: 'none', role: 'checker' });
    const isSum = m.strobe('pulse', time + (rows + index) * interval);
    // Two's complement: start from one unit, and add the inverse.
    const term = select(isSum, word.not(), weighting.weigh(entry, () => m.row(time)).wrap(type));
    const next = select(clears, constant(1, { ...type, frac: 0 }).as(type), syndrome.add(term).wrap(type));
    return syndrome.set(next, { when: clears.or(isSum).or(m.strobe('window', time)) });
  });
}

export function summing(weightings: readonly Weighting[]): Pick<ColumnCode, 'sums' | 'widened' | 'encode'> {
  return {
    sums: weightings.length,
    widened: (type, rows) => widened(weightings, type, rows),
    encode: (m, name, entry, time) => sumsOf(m, weightings, name, entry, time),
  };
}

export function forAnyUpset(effect: Guarantee['effect']): Guarantee {
  return { ...forAnyFlip(effect, "one upset in a PE's arithmetic"), upsets: 'arithmetic' };
}
