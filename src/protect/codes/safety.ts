import { at } from '../../base/index.js';
import { dot, irregularityOf, outputsOf, pointText, type Kernel, type Stream } from '../../kernel/index.js';
import type { SpaceTime } from '../../mapping/index.js';
import { encodeKernel } from './sums.js';

/** The indices along which sums can pass through a kernel's own cell, the last first; or why there are none. */
export function sumAxes(kernel: Kernel): string[] | string {
  const irregularity = irregularityOf(kernel);
  if (irregularity !== undefined) return `a checksum needs a regular kernel, but ${irregularity}`;
  const free = kernel.indices.filter((index) => outputsOf(kernel).every(({ along }) => along !== index)).toReversed();
  const encodings = free.map((axis) => encodeKernel(kernel, axis, { typeOf: ({ type }) => type }));
  const axes = free.filter((_, position) => typeof encodings[position] !== 'string');
  if (axes.length > 0) return axes;
  return (
    encodings.find((encoding) => typeof encoding === 'string') ??
    'an output runs along every index, so no results stand side by side'
  );
}

/** A step from one term of a sum along `axis` to another that stays on the same PE, if there is one. */
function sharedStep(
  { indices }: Kernel,
  { space }: SpaceTime,
  axis: string,
  { dependence }: Stream,
): number[] | undefined {
  const across = indices.map((index) => Number(index === axis));
  const along = dependence ?? indices.map(() => 0);
  const [ofAcross, ofAlong] = [space.map((row) => dot(row, across)), space.map((row) => dot(row, along))];
  if (ofAcross.every((step) => step === 0)) return across;
  const pivot = ofAlong.findIndex((step) => step !== 0);
  if (pivot < 0) return undefined;
  const [acrossSteps, alongSteps] = [
    Math.abs(at(ofAlong, pivot)),
    -Math.sign(at(ofAlong, pivot)) * at(ofAcross, pivot),
  ];
  const step = across.map((part, index) => acrossSteps * part + alongSteps * at(along, index));
  return space.every((row) => dot(row, step) === 0) ? step : undefined;
}

/**
 * Why a mapping corrupts the sums along an index, if it does. Liu and Jen's rule, for all the directions of projection
 * together: within the plane of a sum's terms and their accumulation, a PE may only follow the accumulation.
 */
export function hazardOf(kernel: Kernel, transform: SpaceTime, axis: string): string | undefined {
  for (const stream of outputsOf(kernel)) {
    const step = sharedStep(kernel, transform, axis, stream);
    if (step)
      return `points ${pointText(step)} apart share a PE, which then works on two terms of a sum of ${stream.name} along ${axis}`;
  }
  return undefined;
}
