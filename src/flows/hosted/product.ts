import { SHIFTS } from '../../accelerator/index.js';
import { at, count, itemAt, own, plural, UsageError } from '../../base/index.js';
import { placeOf, quantise, type Entry, type Matrix } from '../../data/index.js';
import type { Channel, Product } from '../../emit/index.js';
import { sint, type Type } from '../../hdl/index.js';
import { scaleOf } from '../../network/index.js';
import { notesOn, readInput, requireKnown, type Inputs } from '../problem.js';

const [INT8, INT32] = [sint(8), sint(32)];
const INPUTS = { a: INT8, b: INT8, bias: INT32, scale: sint(64, 32), zero: INT8, clamp: INT8 };
type Name = keyof typeof INPUTS;

function integersIn(matrix: Matrix, type: Type): number[] {
  const advice = (): string =>
    `The accelerator works on ${type.width === 8 ? 'int8' : 'int32'} alone. Scale or offset the data.`;
  return Array.from(quantise(matrix, type, advice), Number);
}

function scaleAt(matrix: Matrix, place: number): number {
  const entry: Entry = itemAt(matrix.values, place);
  const scale = Number(typeof entry === 'object' ? entry.text : entry);
  if (scale >= 0 && scale < 2 ** SHIFTS.max && (scale === 0 || scaleOf(scale).shift <= SHIFTS.max)) return scale;
  throw new UsageError(`${placeOf(matrix, place)}: a scale is from 0 to below 2^${SHIFTS.max}, not ${scale}.`);
}

function requireLength({ source, values, shape }: Matrix, lengths: readonly number[], meaning: string): void {
  if (!lengths.includes(values.length) || !shape.includes(values.length))
    throw new UsageError(`${source}: it has ${shape.join('×')} values, and needs ${meaning}.`);
}

/** The first sum that leaves the range of int32, if one can. */
function requireNoWrap({ m, n, k, channels }: Product, a: Int8Array, b: Int8Array): void {
  for (const j of count(n)) {
    const bias = channels[j]?.bias ?? 0;
    if (Math.abs(bias) + k * 2 ** 14 < 2 ** 31) continue;
    for (const i of count(m)) {
      const sum = a
        .subarray(i * k, (i + 1) * k)
        .reduce((total, value, step) => total + value * (b[step * n + j] ?? 0), bias);
      if (sum !== (sum | 0))
        throw new UsageError(
          `c, row ${i + 1}, column ${j + 1}: the sum ${sum} does not fit int32. Add --allow-wrap to accept that.`,
        );
    }
  }
}

/** A user's matrices as the accelerator's work. With `scale` the result is int8. */
export function productOf(inputs: Inputs, allowWrap: boolean): { readonly product: Product; readonly notes: string[] } {
  requireKnown(
    inputs,
    Object.keys(INPUTS).map((name) => ({ name })),
    'input',
  );
  const read = (name: Name, subscripts: string[] = ['j']): Matrix =>
    at(readInput({ name, type: INPUTS[name], subscripts, isText: false }, inputs), 0);
  const optional = (name: Name): Matrix | undefined => (own(inputs, name) === undefined ? undefined : read(name));
  const [left, right] = [read('a', ['i', 'k']), read('b', ['k', 'j'])];
  const [bias, scale, zero, clamp] = (['bias', 'scale', 'zero', 'clamp'] as const).map(optional);
  // A vector is a row on the left, and a column on the right.
  const [[m = 1, k = 1], [depth = 1, n = 1]] = [left.shape.length > 1 ? left.shape : [1, ...left.shape], right.shape];
  if (k !== depth)
    throw new UsageError(`a is ${m}×${k} and b is ${depth}×${n}, but b needs a row for each column of a.`);
  if (Math.max(m, n, k) >= 2 ** 24) throw new UsageError('the accelerator takes fewer than 2^24 rows or columns.');
  if (!scale && (zero ?? clamp)) throw new UsageError('zero and clamp are for int8 results. Add --input scale=FILE.');
  if (bias) requireLength(bias, [n], `one for each of the ${plural(n, 'column')} of b`);
  if (scale) requireLength(scale, [1, n], `one, or one for each of the ${plural(n, 'column')} of b`);
  if (zero) requireLength(zero, [1], 'one');
  if (clamp) requireLength(clamp, [2], 'two: the least result and the greatest');

  const [biases, [min = -128, max = 127]] = [bias && integersIn(bias, INT32), clamp ? integersIn(clamp, INT8) : []];
  if (min >= max) throw new UsageError(`clamp has the least result first, and ${min} is not below ${max}.`);
  const channel = (j: number): Channel => ({
    bias: biases?.[j] ?? 0,
    ...scaleOf(scale ? scaleAt(scale, j % scale.values.length) : 0),
  });
  const [a, b] = [Int8Array.from(integersIn(left, INT8)), Int8Array.from(integersIn(right, INT8))];
  const product: Product = {
    ...{ m, n, k, a, b, min, max, zero: zero ? at(integersIn(zero, INT8), 0) : 0 },
    output: scale ? 'int8' : bias ? 'biased' : 'int32',
    channels: (scale ?? bias) ? count(n).map(channel) : [],
  };
  if (!allowWrap) requireNoWrap(product, a, b);
  return { product, notes: notesOn([left, right, bias, scale, zero, clamp].filter((matrix) => matrix !== undefined)) };
}
