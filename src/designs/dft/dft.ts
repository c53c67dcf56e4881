import { array, bitsFor, choose, family, indices, input, kernel, local, output } from '../../language.js';
import { parameter, select, uint, UsageError, type Design, type Index, type Value } from '../../language.js';
import { complex } from './complex.js';
import { divisorsOf, modular, usualLength } from './modular.js';
import type { Numbers } from './numbers.js';

/**
 * Ling and Bayoumi's array for a length p q. In the first p steps sums climb the columns, meet their twiddle factors in
 * row 0, and come back down to the PEs that keep them. In the last q steps sums cross the rows.
 */
function factored(p: number, q: number, numbers: Numbers): Design {
  const { suffixes, power } = numbers;
  const [s, i, j] = indices('s', 'i', 'j');
  const table = (index: Index, length: number, entry: (place: number) => Value): Value =>
    choose(
      index.value(uint(Math.max(1, bitsFor(length)))),
      Array.from({ length }, (_, place) => entry(place)),
    );
  const [isStore, isClimbing, isCrossing] = [i.ge(1), s.lt(p), s.ge(p)];
  const each = <T>(name: string, part: (place: number) => T): Record<string, T> =>
    Object.fromEntries(suffixes.map((suffix, place) => [name + suffix, part(place)]));
  const partsOf = <T>(name: string, streams: Readonly<Record<string, T>>): T[] =>
    suffixes.map((suffix) => streams[name + suffix] as T);

  const transform = kernel('dft', {
    about: `y[k] is the sum over n of x[n] w^(k n), ${numbers.about}. Samples and results are in order, row by row.`,
    indices: ['s', 'i', 'j'],
    streams: {
      ...each('x', () =>
        input(numbers.sample, { subscripts: [i.sub(1), j], where: [s.eq(0), isStore], modulus: numbers.modulus }),
      ),
      held: local(numbers.sum, { along: 's', where: isStore }),
      climbing: local(numbers.sum, { along: { i: -1 }, where: isClimbing }),
      columnRoot: local(numbers.root, {
        along: { i: -1 },
        where: [isClimbing, isStore],
        init: table(s, p, (step) => power(q * (p - 1 - step))),
      }),
      returning: local(numbers.sum, { along: { s: 1, i: 1 }, where: [s.le(p), s.ge(i), s.sub(i).lt(p)] }),
      crossing: local(numbers.sum, { along: { j: -1 }, where: [isCrossing, isStore] }),
      rowRoot: local(numbers.root, {
        along: { j: -1 },
        where: [isCrossing, isStore],
        init: table(s.sub(p), q, (step) => power(p * step)),
      }),
      ...each('y', () =>
        output(numbers.result, { subscripts: [s.sub(p), i.sub(1)], where: [isCrossing, isStore, j.eq(0)] }),
      ),
    },
    frames: true,
    cell: (at) => {
      const { held, climbing, columnRoot, returning, crossing, rowRoot } = at;
      const loaded = select(s.eq(0), numbers.pack(partsOf('x', at)), select(s.eq(p), returning, held));
      const twiddle = table(j, q, (column) => table(s, p, (step) => power((p - 1 - step) * column)));
      const root = select(isStore, select(isClimbing, columnRoot, rowRoot), twiddle).named('root');
      const sum = numbers.horner(select(isStore.and(isCrossing), crossing, climbing), root, select(isStore, loaded, 0));
      const results = numbers.unpack(sum);
      return {
        ...{
          held: loaded,
          climbing: sum,
          crossing: sum,
          returning: select(isStore, returning, sum),
          columnRoot,
          rowRoot,
        },
        ...each('y', (part) => results[part]),
      };
    },
    model: (samples) => {
      const spectrum = numbers.transform(partsOf('x', samples));
      return each('y', (part) => spectrum[part]);
    },
  });
  // prettier-ignore
  return array(transform, { schedule: [2, -1, -1], space: [[0, 1, 0], [0, 0, 1]], size: { s: p + q, i: p + 1, j: q } });
}

const LONGEST = 1024;

export const dft = family({
  name: 'dft',
  about: 'The discrete Fourier transform, in complex fixed point or modulo a prime.',
  parameters: {
    n: parameter.integer({
      min: 2,
      max: LONGEST,
      fits: ['x', 'x_re'],
      about: 'Samples in a frame; by default 12, or as the modulus and root allow',
    }),
    rows: parameter.integer({
      min: 1,
      max: LONGEST,
      about: 'Beats in a frame, which divide n; by default nearest its root',
    }),
    inverse: parameter.flag({ default: false, about: 'The inverse transform, without its division by n' }),
    width: parameter.integer({ min: 2, max: 48, about: 'Bits in each part of a complex sample, by default 12' }),
    frac: parameter.integer({ min: 0, max: 48, about: 'Those after the binary point, by default 0' }),
    rootWidth: parameter.integer({ min: 8, max: 48, about: 'Bits in each part of a complex root, by default 16' }),
    modulus: parameter.integer({ min: 3, max: 2 ** 32, about: 'A prime, in place of complex numbers' }),
    root: parameter.integer({
      min: 2,
      max: 2 ** 32,
      about: 'With modulus: a root of unity of order n, by default the least',
    }),
  },
  build: ({ n: given, rows, inverse, width, frac, rootWidth, modulus, root }): Design => {
    const n = given ?? (modulus === undefined ? 12 : usualLength(modulus, root, LONGEST));
    const divisors = divisorsOf(n, n);
    const p = rows ?? Math.max(...divisors.filter((divisor) => divisor ** 2 <= n));
    if (!divisors.includes(p)) throw new UsageError(`rows must divide n: one of ${divisors.join(', ')}, not ${p}.`);
    if (modulus === undefined) {
      if (root !== undefined) throw new UsageError('root is for a transform with a modulus.');
      return factored(
        p,
        n / p,
        complex(p, n / p, { width: width ?? 12, frac: frac ?? 0, rootWidth: rootWidth ?? 16, inverse }),
      );
    }
    if ((width ?? frac ?? rootWidth) !== undefined)
      throw new UsageError('width, frac and rootWidth are for complex numbers. A modulus sets its own width.');
    return factored(p, n / p, modular(n, modulus, root, inverse));
  },
});
