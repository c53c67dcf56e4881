import {
  array,
  bitsFor,
  family,
  indices,
  input,
  kernel,
  local,
  output,
  parameter,
  select,
  UsageError,
} from '../language.js';
import type { Design, Kernel, Type } from '../language.js';
import { FLOATS, floatSum } from './float-sum.js';
import { EXTENT, fixedPoint, flow, formatsIn, frac, FRACTION, pipeline, signed, width } from './operands.js';
import { fixedSum, type ProductSum } from './product-sum.js';
import { ACCUMULATE, accumulationOf } from './requantise.js';

type Types = Readonly<Record<'sample' | 'tap' | 'total', Type>>;

const [i, k, phase] = indices('i', 'k', 'phase');
const SILENCE = 'Each packet starts from silence.';

function convolution(sum: ProductSum, step: number): Kernel<'i' | 'k'> {
  return kernel('fir', {
    about: `A causal filter: y[i] is the sum over k of h[k] * x[${step > 1 ? `${step} ` : ''}i - k]. ${SILENCE}`,
    indices: ['i', 'k'],
    streams: {
      x: input(sum.left, { along: { i: 1, k: step }, subscripts: [i.mul(step).sub(k)] }),
      h: input(sum.right, { along: 'i' }),
      ...sum.streams({ along: 'k' }),
    },
    cell: (values) => sum.step(values.x, values.h, values),
  });
}

/** Here i counts the samples, so the product at (i, k) belongs to y[i + k]. */
function counterflow({ sample, tap, total }: Types): Kernel<'i' | 'k'> {
  return kernel('fir', {
    indices: ['i', 'k'],
    streams: {
      x: input(sample, { along: 'k' }),
      h: input(tap, { along: 'i' }),
      partial: local(total, { along: { i: 1, k: -1 } }),
      y: output(total, { subscripts: [i], where: k.eq(0) }),
    },
    cell: ({ x, h, partial }) => {
      const sum = partial.add(x.mul(h));
      return { partial: sum, y: sum.wrap(total) };
    },
  });
}

/** The two samples that share a tap are added first. The middle tap of an odd number has only one. */
function folded({ sample, tap, total }: Types, step: number, taps: number): Kernel<'i' | 'k'> {
  return kernel('fir', {
    about: `A symmetric filter of ${taps} taps, of which h is the first half${step > 1 ? `, for one sample in ${step}` : ''}. ${SILENCE}`,
    indices: ['i', 'k'],
    streams: {
      x: input(sample, { along: { i: 1, k: step }, subscripts: [i.mul(step).sub(k)] }),
      mirror: input(sample, {
        from: 'x',
        subscripts: [
          i
            .mul(step)
            .add(k)
            .sub(taps - 1),
        ],
      }),
      h: input(tap, { along: 'i', symmetric: taps }),
      y: output(total, { along: 'k' }),
    },
    cell: ({ x, mirror, h, y }) => ({
      y: y.add(x.add(taps % 2 === 1 ? select(k.eq(k.last), 0, mirror) : mirror).mul(h)),
    }),
  });
}

/** The zeros between the samples are never multiplied: each phase of the output has its own taps. */
function polyphase(sum: ProductSum, phases: number): Kernel<'i' | 'k' | 'phase'> {
  return kernel('fir', {
    about: `A causal filter of x with ${phases - 1} zeros after each sample. ${SILENCE}`,
    indices: ['i', 'k', 'phase'],
    streams: {
      x: input(sum.left, { along: { i: 1, k: 1 }, subscripts: [i.sub(k)] }),
      h: input(sum.right, { along: 'i', subscripts: [k.mul(phases).add(phase)] }),
      ...sum.streams({ along: 'k', subscripts: [i.mul(phases).add(phase)] }),
    },
    // A tap of zero makes NaN of an infinite sample.
    padsWithZeros: sum.left.float ? [] : ['k'],
    cell: (values) => sum.step(values.x, values.h, values),
  });
}

const RATE = { min: 1, max: 256, default: 1 };

export const fir = family({
  name: 'fir',
  about: 'A causal filter: x convolved with the taps h, at the rate of x or at another.',
  parameters: {
    taps: parameter.integer({
      ...EXTENT,
      default: 4,
      fits: 'h',
      fitsWith: ['decimate', 'interpolate', 'symmetric', 'type'],
      about: 'Taps, and PEs',
    }),
    form: parameter.choice(['one-way', 'two-way'], {
      default: 'one-way',
      about: 'Whether the sums move with x, or against it at half the rate and the least latency',
    }),
    decimate: parameter.integer({ ...RATE, about: 'Gives only the results 0, N, 2 N and so on' }),
    interpolate: parameter.integer({
      ...RATE,
      about: 'Gives N results for each sample, as if N - 1 zeros followed it',
    }),
    symmetric: parameter.flag({ default: false, about: 'For taps that read the same backwards: half the multipliers' }),
    width,
    frac,
    hFrac: parameter.integer({ ...FRACTION, about: 'Fraction bits in the taps, if not frac' }),
    signed,
    keepH: parameter.flag({ default: false, about: 'A tuser bit on x that keeps the taps for the next packet' }),
    flow,
    ...FLOATS,
    pipeline: parameter.integer({ min: 0, max: 6, about: `For a type. ${pipeline.about}` }),
    accumulate: parameter.integer({ min: 1, max: 65535, about: `For sum=exact. ${ACCUMULATE.accumulate.about}` }),
    accumulateRows: parameter.integer({ min: 1, max: 65536, about: 'The longest packet in such a sum, 64 by default' }),
  },
  build: ({ taps, form, decimate, interpolate, symmetric, width, frac, signed, keepH, flow, ...given }): Design => {
    const { hFrac = frac, pipeline } = given;
    if (form === 'two-way' && (decimate > 1 || interpolate > 1 || symmetric))
      throw new UsageError('decimate, interpolate and symmetric are for form=one-way.');
    if (interpolate > 1 && (decimate > 1 || symmetric))
      throw new UsageError(
        symmetric
          ? 'the phases of an interpolator are not symmetric, even if its taps are.'
          : 'a filter either interpolates or decimates. Put one of each in a row.',
      );
    const [pairs, line] = [Math.ceil(taps / 2), { project: 'i', keep: keepH, flow, pipeline } as const];
    const floats = floatSum(
      'y',
      given,
      { depth: Math.ceil(taps / interpolate), accumulate: accumulationOf(given) },
      {
        ...formatsIn({ width, frac, signed }),
        hFrac: given.hFrac !== undefined,
        // One adds its terms in the other order, and one would round the sum of two samples.
        'form=two-way': form === 'two-way',
        symmetric,
      },
    );
    const stray = (['pipeline', 'accumulate'] as const).find((key) => given[key] !== undefined);
    if (!floats && stray !== undefined)
      throw new UsageError(`${stray} is for floats. Add a type, such as -p type=fp16.`);
    if (floats && taps % interpolate !== 0)
      throw new UsageError(
        `with floats each phase needs as many taps, so taps must be a multiple of ${interpolate}. Add zeros to the end of h.`,
      );
    const types = {
      ...{ sample: fixedPoint(width, signed, frac), tap: fixedPoint(width, signed, hFrac) },
      total: fixedPoint(2 * width + bitsFor(symmetric ? 2 * pairs : taps), signed, frac + hFrac),
    };
    const sum = floats ?? fixedSum('y', { left: types.sample, right: types.tap, total: types.total });
    if (interpolate > 1) {
      const size = { k: Math.ceil(taps / interpolate), phase: interpolate };
      return sum.finish(array(polyphase(sum, interpolate), { ...line, size }));
    }
    if (symmetric) return array(folded(types, decimate, taps), { ...line, size: { k: pairs } });
    const [plain, size] = [convolution(sum, decimate), { k: taps }];
    return form === 'one-way'
      ? sum.finish(array(plain, { ...line, size }))
      : array(counterflow(types), { ...line, size, computes: plain });
  },
});
