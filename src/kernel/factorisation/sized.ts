import { at, get, keyed, mapValues, misuse, own, requireOptions, requireWhole } from '../../base/index.js';
import type { Dictionary } from '../../base/index.js';
import { bitsFor, uint, type Type } from '../../hdl/index.js';
import { declareStreams } from '../declare.js';
import type { Kernel } from '../kernel.js';
import { input, output } from '../stream.js';
import type { Extents } from '../tensor.js';
import type { Factorisation } from './factorisation.js';

/** The rows or the columns of a block. */
export interface Span {
  readonly first: number;
  readonly length: number;
}

/** A factorisation at some extents. */
export interface Sized {
  readonly kernel: Factorisation;
  readonly size: Extents;
  /** By index. */
  readonly spans: Dictionary<Span>;
  readonly rows: number;
  readonly columns: number;
  readonly steps: number;
  /** The entries, times the steps. */
  readonly points: number;
  /** The rows of the first block, which alone may lead. */
  readonly candidates: number;
}

const MAX_EXTENT = 1024;
// The golden model of a larger one would keep generate busy for many minutes.
const MAX_POINTS = 2 ** 25;

export function covers({ first, length }: Span, place: number): boolean {
  return place >= first && place < first + length;
}

export function sized(kernel: Factorisation, given: Extents): Sized {
  const indices = [...kernel.rows, ...kernel.columns];
  requireOptions(given, indices, 'the size');
  const size = keyed(indices, (index) => requireWhole(own(given, index), `the size of ${index}`, 1, MAX_EXTENT));
  const total = (blocks: readonly string[]): number => blocks.reduce((sum, index) => sum + get(size, index), 0);
  const spans = mapValues(size, (length, index) => {
    const blocks = kernel.rows.includes(index) ? kernel.rows : kernel.columns;
    return { first: total(blocks.slice(0, blocks.indexOf(index))), length };
  });
  const [top, left] = [at(kernel.rows, 0), at(kernel.columns, 0)];
  const [candidates, steps, rows] = [get(size, top), get(size, left), total(kernel.rows)];
  const mustBeSquare = kernel.symmetric || kernel.cells.pivots;
  if (candidates < steps || (mustBeSquare && candidates > steps)) {
    const rule = mustBeSquare ? 'as many rows as columns' : 'a row for each column';
    throw misuse(`the first block needs ${rule}, but ${top} runs to ${candidates} and ${left} to ${steps}.`);
  }
  for (const [name, extract] of Object.entries(kernel.outputs)) {
    if (get(size, extract.rows) > get(size, extract.from)) {
      throw misuse(`output ${name} has more rows than the block ${extract.from} that it is taken from.`);
    }
  }
  const columns = total(kernel.columns);
  const points = rows * columns * steps;
  if (points > MAX_POINTS) {
    throw misuse(
      `a factorisation's rows times its columns times its steps may be ${MAX_POINTS}, not ${rows} × ${columns} × ${steps}.`,
    );
  }
  return { kernel, size, spans, rows, columns, steps, points, candidates };
}

/** For a row or a step, with room for one more. */
export function numberType(limit: number): Type {
  return uint(bitsFor(limit + 1));
}

/** The ports, as the streams of a kernel that computes nothing. */
export function signatureOf({ kernel, candidates }: Sized): Kernel {
  const { name, about, rows, columns, type, fillings, outputs, order, origin } = kernel;
  const inputs = fillings.flatMap((filling) =>
    filling.input === undefined
      ? []
      : [[filling.input, input(type, { subscripts: [filling.rows, filling.columns] })] as const],
  );
  const indices = [...rows, ...columns];
  const declared = {
    ...Object.fromEntries(inputs),
    ...mapValues(outputs, (extract) => output(type, { subscripts: [extract.rows, extract.columns] })),
    ...(order !== undefined && { [order]: output(numberType(candidates), { subscripts: rows.slice(0, 1) }) }),
  };
  const streams = declareStreams(declared, indices, false);
  return { kind: 'kernel', name, about, indices, streams, domain: [], probes: [], padsWithZeros: [], origin };
}
