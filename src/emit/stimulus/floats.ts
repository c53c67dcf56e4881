// Random bits make most float sums NaN or equal to one term. So the values of a job are drawn to suit each other.
import { count, type Random } from '../../base/index.js';
import { encode, finite, greatestExponent, largestOf, leastExponent, signBitOf } from '../../float/index.js';
import type { FloatFormat } from '../../float/index.js';

/** Draws one value. `factors` is 2 for a value that is added to products, and so has twice their operands' exponent. */
export type FloatDraw = (format: FloatFormat, factors: number) => bigint;

/** Starts the draws of one job, whose sums have so many terms. */
type Style = (random: Random, terms: number) => FloatDraw;

/** The wider of this and a sum's precision decides which bits of a term are dropped. */
const SPREAD = 14;

function withFraction(random: Random, format: FloatFormat, exponent: number, fraction: bigint): bigint {
  const mantissa = (1n << BigInt(format.fraction)) + fraction;
  const real = finite(mantissa, Math.min(exponent, greatestExponent(format) - 1) - format.fraction, random.chance(0.5));
  // A format that flushes must be given subnormal operands too.
  return encode({ ...format, subnormals: true }, real);
}

function near(random: Random, format: FloatFormat, exponent: number, reach: number): bigint {
  return withFraction(random, format, exponent + random.between(-reach, reach), random.bits(format.fraction));
}

/** No bit set, one, or a run of them: sums of these end in a tie, or carry a long way. */
function plainFraction(random: Random, { fraction }: FloatFormat): bigint {
  const bit = (): bigint => 1n << BigInt(random.between(0, fraction - 1));
  return random.pick([0n, 0n, bit(), (1n << BigInt(fraction)) - bit()]);
}

function specialValue(random: Random, format: FloatFormat): bigint {
  const [largest, sign] = [largestOf(format), signBitOf(format)];
  const anyNaN = (largest + 1n) | 1n | random.bits(format.fraction);
  return random.pick([largest + 1n, largest + 1n, anyNaN]) | random.pick([0n, sign]);
}

function edgeValue(random: Random, format: FloatFormat): bigint {
  const normal = 1n << BigInt(format.fraction);
  return random.pick([0n, 0n, 1n, normal - 1n, normal]) | random.pick([0n, signBitOf(format)]);
}

const ordinary: Style = (random) => (format) =>
  random.chance(0.05) ? edgeValue(random, format) : near(random, format, 0, Math.min(3, greatestExponent(format) >> 2));

export const FLOAT_STYLES = {
  ordinary,
  ties: (random) => (format, factors) => {
    const reach = Math.min(SPREAD, greatestExponent(format)) * factors;
    return withFraction(random, format, random.between(-reach, reach >> 1), plainFraction(random, format));
  },
  special_values: (random, terms) => (format, factors) => {
    if (random.chance(1 / (8 * terms))) return specialValue(random, format);
    return random.chance(0.2) ? edgeValue(random, format) : ordinary(random, terms)(format, factors);
  },
  // Few magnitudes, a last place apart at most, so that terms cancel wholly or all but.
  cancellation: (random) => {
    const seeds = count(2).map(() => random.bits(64));
    return (format) => {
      const fraction = BigInt.asUintN(format.fraction, random.pick(seeds)) ^ BigInt(random.chance(0.15));
      return withFraction(random, format, 0, fraction);
    };
  },
  underflow: (random) => {
    const below = random.between(0, SPREAD - 2);
    return (format, factors) => near(random, format, ((leastExponent(format) >> 1) - below) * factors, 2);
  },
  subnormal_operands: (random) => (format, factors) =>
    random.chance(0.6)
      ? near(random, format, leastExponent(format) - random.between(0, format.fraction), 1)
      : near(random, format, factors > 1 ? 0 : greatestExponent(format) >> 2, 2),
  overflow: (random, terms) => (format, factors) => {
    if (random.chance(1 / (8 * terms))) return largestOf(format) | random.pick([0n, signBitOf(format)]);
    return near(random, format, ((greatestExponent(format) >> 1) - 1) * factors, 1);
  },
  any_exponents: (random) => (format) => near(random, format, 0, greatestExponent(format) >> 1),
} satisfies Record<string, Style>;

export type FloatStyle = keyof typeof FLOAT_STYLES;

/** One value by itself, as a circuit's input: of any style, or any bits. */
export function anyFloat(random: Random, format: FloatFormat): bigint {
  if (random.chance(0.15)) return random.bits(1 + format.exponent + format.fraction);
  return random.pick(Object.values<Style>(FLOAT_STYLES))(random, 1)(format, random.between(1, 2));
}
