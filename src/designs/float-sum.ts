import { bf16, bitsFor, concat, constant, e4m3, e5m2, float, fp16, fp32, input, output } from '../language.js';
import { parameter, select, sint, uint, UsageError } from '../language.js';
import type { Float, FloatType, OutputStage, Settings, StreamDeclaration, Value } from '../language.js';
import type { ProductSum } from './product-sum.js';

const TYPES = { fp32, fp16, bf16, e4m3, e5m2 };
/** The others would need an accumulator of over 500 bits. */
const WITH_EXACT_SUMS = ['fp16', 'e4m3', 'e5m2'];

export const FLOATS = {
  type: parameter.choice(['bf16', 'fp16', 'fp32', 'e4m3', 'e5m2'], {
    about: 'A float type for the operands, in place of width. Results are fp32',
  }),
  sum: parameter.choice(['fp32', 'exact'], {
    about: 'For a type: a fused multiply-add for each term, the default, or one rounding at the output',
  }),
  flush: parameter.flag({ about: 'For a type: subnormal operands and results are zero, which saves logic' }),
  resume: parameter.flag({ about: 'For sum=fp32: adds the input partial, from which each sum starts' }),
};

type Declared<D> = StreamDeclaration<D, number, never>;

/** One fused multiply-add for each term, from +0 or from the input `partial`. */
function roundedSum(name: string, operand: FloatType, total: FloatType, resumes: boolean): ProductSum {
  return {
    left: operand,
    right: operand,
    streams: (options) => ({
      ...(resumes && { partial: input(total, options) as Declared<'in'> }),
      [name]: output(total, { ...options, ...(resumes && { from: 'partial' }) }) as Declared<'out'>,
    }),
    step: (x, y, values) => ({ [name]: (x as Float).fma(y as Float, values[name] as Float) }),
    finish: (array) => array,
  };
}

/** A bit for a product of +infinity, and one for -infinity. NaN sets both, or the one bit of a type with no infinity. */
function specialsOf(x: Float, y: Float): Value {
  const isInfinite = x.isInfinite().or(y.isInfinite());
  const isNaN = x.isNaN().or(y.isNaN()).or(x.isInfinite().and(y.isZero())).or(x.isZero().and(y.isInfinite()));
  if (!x.type.float.infinities) return isNaN;
  const isNegative = x.signBit().xor(y.signBit());
  return concat([isNaN.or(isInfinite.and(isNegative.not())), isNaN.or(isInfinite.and(isNegative))]);
}

function rounded(sum: Value, special: Value): Float {
  const infinite = select(special.bit(0), constant(Infinity, fp32), -Infinity);
  return select(
    special.all(),
    NaN,
    special.type.width > 1 ? select(special.any(), infinite, sum.to(fp32)) : sum.to(fp32),
  );
}

/** The finite products in fixed point, with flags for the others. The output stage rounds that once. */
function exactSum(name: string, operand: FloatType, { depth, accumulate }: Extent): ProductSum {
  const zero = constant(0, operand);
  const { width, frac } = zero.exactProduct(zero).type;
  return {
    left: operand,
    right: operand,
    streams: (options) => ({
      [name]: output(sint(width + bitsFor(depth), frac), options) as Declared<'out'>,
      special: output(uint(operand.float.infinities ? 2 : 1), options) as Declared<'out'>,
    }),
    step: (x, y, values) => ({
      [name]: (values[name] as Value).add((x as Float).exactProduct(y as Float)),
      special: (values.special as Value).or(specialsOf(x as Float, y as Float)),
    }),
    finish: (array) =>
      array.stage({ of: [name, 'special'], accumulate, cell: (sum, { special }) => rounded(sum, special as Value) }),
  };
}

/** The most terms that the array adds up, and how many of its jobs the output stage does. */
interface Extent {
  readonly depth: number;
  readonly accumulate: OutputStage['accumulate'];
}

/**
 * The arithmetic that a design's `type` asks for, if it has one. `forIntegers` says of each parameter that means nothing
 * to floats whether it is set.
 */
export function floatSum(
  name: string,
  settings: Settings<typeof FLOATS>,
  extent: Extent,
  forIntegers: Readonly<Record<string, boolean>>,
): ProductSum | undefined {
  const { type, sum = 'fp32', flush = false, resume = false } = settings;
  if (type === undefined) {
    const stray = (['sum', 'flush', 'resume'] as const).find((key) => settings[key] !== undefined);
    if (stray !== undefined) throw new UsageError(`${stray} is for floats. Add a type, such as -p type=bf16.`);
    return undefined;
  }
  const stray = Object.keys(forIntegers).find((key) => forIntegers[key]);
  if (stray !== undefined) throw new UsageError(`${stray} is for integers and fixed point, and not for type=${type}.`);
  const flushed = (full: FloatType): FloatType =>
    float(full.float.exponent, full.float.fraction, { infinities: full.float.infinities, subnormals: !flush });
  if (sum === 'fp32') {
    if (extent.accumulate)
      throw new UsageError('accumulate is for sum=exact. A rounded sum goes on in the next job with -p resume=true.');
    return roundedSum(name, flushed(TYPES[type]), flushed(fp32), resume);
  }
  if (!WITH_EXACT_SUMS.includes(type))
    throw new UsageError(`sum=exact is for fp16, e4m3 and e5m2. An exact sum of ${type} would need over 500 bits.`);
  if (resume) throw new UsageError('resume is for sum=fp32. An exact sum of several jobs takes -p accumulate=JOBS.');
  return exactSum(name, flushed(TYPES[type]), extent);
}
