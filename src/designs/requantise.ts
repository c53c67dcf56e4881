import { input, parameter, sint, UsageError } from '../language.js';
import type { Design, OutputStage, Settings, Type, Value } from '../language.js';
import { BITS, fixedPoint } from './operands.js';

/** The output stage that lets one integer layer feed the next. */
export const FINISH = {
  bias: parameter.flag({ default: false, about: 'Adds an input with a value for each column of the result' }),
  biasWidth: parameter.integer({ min: 1, max: 256, about: 'Bits in the bias, 32 by default' }),
  shift: parameter.integer({
    min: 0,
    max: 255,
    default: 0,
    about: 'Then divides by 2 to this power',
  }),
  rounding: parameter.choice(['nearest', 'even', 'away', 'floor', 'zero'], {
    default: 'nearest',
    about: 'Of that: to nearest with ties up, to even or away from zero; or down; or towards zero',
  }),
  relu: parameter.flag({ default: false, about: 'Then makes negative values 0' }),
  outWidth: parameter.integer({ ...BITS, about: 'Then saturates to this many bits' }),
};

/** A sum of several jobs. */
export const ACCUMULATE = {
  accumulate: parameter.integer({
    min: 1,
    max: 65535,
    default: 1,
    about: 'The most tiles along k to add up in RAM, before any rounding',
  }),
  accumulateRows: parameter.integer({
    min: 1,
    max: 65536,
    about: 'For ws and is: the longest packet in such a sum, 64 by default',
  }),
};

export const REQUANTISE = { ...FINISH, ...ACCUMULATE };

export function accumulationOf(settings: Partial<Settings<typeof ACCUMULATE>>): OutputStage['accumulate'] {
  const { accumulate = 1, accumulateRows } = settings;
  if (accumulateRows !== undefined && accumulate === 1)
    throw new UsageError('accumulateRows is for accumulate=2 or more.');
  return accumulate > 1 ? { jobs: accumulate, beats: accumulateRows } : undefined;
}

/** Which of the stage's parameters are set to other than their defaults. */
export function finishingIn(settings: Settings<typeof FINISH>): Record<string, boolean> {
  const keys = Object.keys(FINISH) as (keyof typeof FINISH)[];
  return Object.fromEntries(keys.map((key) => [key, settings[key] !== FINISH[key].default]));
}

/** `column` is the index that a bias goes by. */
export function requantised(
  product: Design,
  settings: Settings<typeof FINISH> & Partial<Settings<typeof REQUANTISE>>,
  { signed, frac }: Type,
  column: string,
): Design {
  const { bias, biasWidth, shift, rounding, relu, outWidth } = settings;
  if (biasWidth !== undefined && !bias) throw new UsageError('biasWidth is for bias=true.');
  if (rounding !== 'nearest' && shift === 0) throw new UsageError('rounding is for a shift of 1 or more.');
  const accumulate = accumulationOf(settings);
  if (!bias && shift === 0 && !relu && outWidth === undefined && !accumulate) return product;
  // The shift drops fraction bits while there are any, so that Q15 times Q15 with shift=15 is Q15 again.
  const kept = Math.max(0, frac - shift);
  const divided = (value: Value): Value => {
    const whole = value.as({ ...value.type, frac: shift }).round(0, rounding);
    return kept === 0 ? whole : whole.as({ ...whole.type, frac: kept });
  };
  return product.stage({
    inputs: Object.fromEntries(
      bias ? [['bias', input(sint(biasWidth ?? 32, frac), { subscripts: [column] })] as const] : [],
    ),
    accumulate,
    cell: (sum, inputs) => {
      const scaled = divided(inputs.bias ? sum.add(inputs.bias) : sum);
      const active = relu ? scaled.max(0) : scaled;
      return outWidth === undefined ? active : active.saturate(fixedPoint(outWidth, signed, kept));
    },
  });
}
