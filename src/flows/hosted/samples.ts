import { at, itemAt, plural, product, UsageError } from '../../base/index.js';
import { placeOf, quantise, toReal, type Matrix } from '../../data/index.js';
import { sint } from '../../hdl/index.js';
import { sizeOf, type Network } from '../../network/index.js';
import { notesOn, readInput, requireKnown, type Inputs } from '../problem.js';

const INT8 = sint(8);
/** The model's own axes, after one of samples. */
const AXES = ['sample', 'batch', 'height', 'width', 'channel', 'a', 'b', 'c', 'd'];

/** A user's inputs to a model, one after another. */
export interface Samples {
  readonly count: number;
  /** Real values are for the driver to quantise. */
  readonly values: Int8Array | Float32Array;
  readonly notes: readonly string[];
}

/** Axes of one do not count. A sample may be flat, and so may the model's input, but other shapes must agree. */
function countOf({ shape, source }: Matrix, wanted: readonly number[]): number {
  const long = (extents: readonly number[]): number[] => extents.filter((extent) => extent > 1);
  const isSample = (extents: readonly number[]): boolean =>
    product(extents) === product(wanted) &&
    (long(extents).length < 2 || long(wanted).length < 2 || long(extents).join() === long(wanted).join());
  if (isSample(shape.slice(1))) return at(shape, 0);
  if (isSample(shape)) return 1;
  const [own, advice] = [
    wanted.slice(wanted[0] === 1 ? 1 : 0),
    wanted.length === 4 ? ' Images have their channels last.' : '',
  ];
  throw new UsageError(
    `${source} is ${shape.join('×')}, and x must be N×${own.join('×') || 1} for N samples, or have ${plural(product(wanted), 'value')} in each row.${advice}`,
  );
}

function realsIn(matrix: Matrix): Float32Array {
  return new Float32Array(matrix.values.length).map((_, place) => {
    const real = toReal(itemAt(matrix.values, place));
    if (Number.isNaN(real)) throw new UsageError(`${placeOf(matrix, place)}: NaN is no input for a model.`);
    return real;
  });
}

function hasFraction({ values }: Matrix): boolean {
  for (const value of values) if (!Number.isInteger(toReal(value))) return true;
  return false;
}

export function samplesOf(network: Network, inputs: Inputs): Samples {
  requireKnown(inputs, [{ name: 'x' }], 'input');
  const [tensor, matrix] = [
    at(network.tensors, network.input),
    at(readInput({ name: 'x', type: INT8, subscripts: AXES, isText: false }, inputs), 0),
  ];
  const [count, notes] = [countOf(matrix, tensor.shape), notesOn([matrix])];
  const rule = `a scale of ${tensor.scale.toPrecision(6)} and a zero point of ${tensor.zero}`;
  if (network.takesFloats) return { count, values: realsIn(matrix), notes };
  if (matrix.isFloat === true || hasFraction(matrix))
    return {
      count,
      values: realsIn(matrix),
      notes: [...notes, `Read ${matrix.source} as real values, which the driver quantises with ${rule}.`],
    };
  const advice = (): string =>
    `The model's input is int8, with ${rule}. Give its stored values, or real ones as floats in an .npy file.`;
  return { count, values: Int8Array.from(quantise(matrix, INT8, advice), Number), notes };
}

/** The first sample as the block gets it. */
export function firstSample(network: Network, { values }: Samples): Int8Array {
  const tensor = at(network.tensors, network.input);
  const stored = (real: number): number => {
    const steps = Math.fround(real / tensor.scale);
    return Math.min(127, Math.max(-128, tensor.zero + Math.sign(steps) * Math.round(Math.abs(steps))));
  };
  return Int8Array.from(values.subarray(0, sizeOf(tensor)), values instanceof Int8Array ? Number : stored);
}
