import { input, parameter, sint, UsageError, type Design, type Settings, type Type, type Value } from '../language.js';
import { BITS, fixedPoint } from './operands.js';

/** The output stage that lets one integer layer feed the next. */
export const REQUANTISE = {
  bias: parameter.flag({ default: false, about: 'Adds an input with a value for each column of C' }),
  biasWidth: parameter.integer({ min: 1, max: 256, about: 'Bits in the bias, 32 by default' }),
  shift: parameter.integer({
    min: 0,
    max: 255,
    default: 0,
    about: 'Then divides by 2 to this power, to nearest with ties up',
  }),
  relu: parameter.flag({ default: false, about: 'Then makes negative values 0' }),
  outWidth: parameter.integer({ ...BITS, about: 'Then saturates to this many bits' }),
  accumulate: parameter.integer({
    min: 1,
    max: 65535,
    default: 1,
    about: 'The most tiles along k to add up in RAM before all that',
  }),
  accumulateRows: parameter.integer({
    min: 1,
    max: 65536,
    about: 'For ws and is: the longest packet in such a sum, 64 by default',
  }),
};

export function requantised(product: Design, settings: Settings<typeof REQUANTISE>, { signed, frac }: Type): Design {
  const { bias, biasWidth, shift, relu, outWidth, accumulate, accumulateRows } = settings;
  if (biasWidth !== undefined && !bias) throw new UsageError('biasWidth is for bias=true.');
  if (accumulateRows !== undefined && accumulate === 1)
    throw new UsageError('accumulateRows is for accumulate=2 or more.');
  if (!bias && shift === 0 && !relu && outWidth === undefined && accumulate === 1) return product;
  // The shift drops fraction bits while there are any, so that Q15 times Q15 with shift=15 is Q15 again.
  const kept = Math.max(0, frac - shift);
  const divided = (value: Value): Value => {
    const whole = value.as({ ...value.type, frac: shift }).round();
    return kept === 0 ? whole : whole.as({ ...whole.type, frac: kept });
  };
  return product.stage({
    inputs: Object.fromEntries(
      bias ? [['bias', input(sint(biasWidth ?? 32, frac), { subscripts: ['j'] })] as const] : [],
    ),
    accumulate: accumulate > 1 ? { jobs: accumulate, beats: accumulateRows } : undefined,
    cell: (sum, inputs) => {
      const scaled = divided(inputs.bias ? sum.add(inputs.bias) : sum);
      const active = relu ? scaled.max(0) : scaled;
      return outWidth === undefined ? active : active.saturate(fixedPoint(outWidth, signed, kept));
    },
  });
}
