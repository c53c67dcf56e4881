import { concat, constant, record, sint } from '../../language.js';
import type { Numbers } from './numbers.js';

type Complex = readonly [re: bigint, im: bigint];

export interface Format {
  readonly width: number;
  readonly frac: number;
  readonly rootWidth: number;
  readonly inverse: boolean;
}

/** Complex fixed point. Each product is rounded to nearest, and the sums are so wide that nothing overflows. */
export function complex(rows: number, columns: number, { width, frac, rootWidth, inverse }: Format): Numbers {
  const [length, rootFrac] = [rows * columns, rootWidth - 2];
  // A rounded root may be a little longer than 1, and each rounding adds up to half a unit to both parts.
  const gain = (1 + Math.SQRT1_2 / 2 ** rootFrac) ** (rows + columns);
  const peak = Math.SQRT2 * (length * (2 ** (width - 1) + 0.5) + columns) * gain;
  const [part, unit] = [sint(Math.ceil(Math.log2(peak)) + 1, frac), sint(rootWidth, rootFrac)];
  const [sum, root] = [record({ re: part, im: part }), record({ re: unit, im: unit })];
  const power = (exponent: number): Complex => {
    const angle = ((inverse ? 2 : -2) * Math.PI * (exponent % length)) / length;
    return [BigInt(Math.round(Math.cos(angle) * 2 ** rootFrac)), BigInt(Math.round(Math.sin(angle) * 2 ** rootFrac))];
  };

  const rounded = (product: bigint): bigint => (product + (1n << BigInt(rootFrac - 1))) >> BigInt(rootFrac);
  const times = ([a, b]: Complex, [c, d]: Complex): Complex => [rounded(a * c - b * d), rounded(a * d + b * c)];
  const polynomial = (terms: number, term: (index: number) => Complex, at: Complex): Complex =>
    Array.from({ length: terms }, (_, index) => term(index)).reduceRight((higher, [re, im]) => {
      const [a, b] = times(higher, at);
      return [a + re, b + im];
    });

  return {
    about: `in complex fixed point, with w = exp(${inverse ? '' : '-'}2 pi i / ${length})`,
    suffixes: ['_re', '_im'],
    ...{ sample: sint(width, frac), result: part, sum, root },
    pack: (samples) => concat(samples.map((sample) => sample.wrap(part))),
    unpack: (word) => Object.values(sum.unpack(word)),
    power: (exponent) => concat(power(exponent).map((stored) => constant(stored, sint(rootWidth)))),
    horner: (word, factor, addend) => {
      const [{ re, im }, w, stored] = [sum.unpack(word), root.unpack(factor), sum.unpack(addend)];
      return sum.pack({
        re: re.mul(w.re).sub(im.mul(w.im)).round(frac).add(stored.re).wrap(part).named('real'),
        im: re.mul(w.im).add(im.mul(w.re)).round(frac).add(stored.im).wrap(part).named('imaginary'),
      });
    },
    // A direct sum would round in another order.
    transform: ([re = [], im = []]) => {
      const sample = (n: number): Complex => [re[n] ?? 0n, im[n] ?? 0n];
      const turned = Array.from({ length }, (_, place) => {
        const [t, j] = [Math.floor(place / columns), place % columns];
        return times(
          polynomial(rows, (i) => sample(columns * i + j), power(columns * t)),
          power(t * j),
        );
      });
      const spectrum = re.map((_, k) =>
        polynomial(columns, (j) => turned[columns * (k % rows) + j] ?? [0n, 0n], power(k - (k % rows))),
      );
      return [spectrum.map(([real]) => real), spectrum.map(([, imaginary]) => imaginary)];
    },
  };
}
