import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { golden } from '../../src/kernel/golden.js';
import { dft, run } from '../../src/index.js';
import { fileIn, grid, scratch } from '../support/helpers.js';

const sim = 'icarus';

test('modulo 17 with w = 4, [1, 2, 3, 4] becomes [10, 7, 15, 6], and the inverse gives 4 times it back', async () => {
  const parameters = { modulus: 17, root: 4 };
  const { y } = (await run('dft', { parameters, inputs: { x: [1, 2, 3, 4] }, sim })).outputs;
  expect([y.shape, y.values]).toEqual([[4], [10n, 7n, 15n, 6n]]);
  const back = await run('dft', { parameters: { ...parameters, inverse: true }, inputs: { x: y.values }, sim });
  expect(back.outputs.y.values).toEqual([4n, 8n, 12n, 16n]);
});

test.each([1, 2, 3, 4, 6, 12])('modulo 241, the recurrence in %i rows is the direct transform', (rows) => {
  const { kernel, layout } = dft({ n: 12, rows, modulus: 241, root: 4 }).blueprint.protocol;
  const random = new Random(rows);
  const x = Array.from({ length: 12 }, () => BigInt(random.between(0, 240)));
  const direct = x.map((_, k) => x.reduce((sum, sample, n) => sum + sample * 4n ** BigInt(k * n), 0n) % 241n);
  expect(golden(kernel, layout.size, { x: { shape: [rows, 12 / rows], values: x } }).y.values).toEqual(direct);
});

test.each([
  [12, false],
  [7, true],
])('each frame of %i complex samples is within rounding of the direct sum (inverse: %s)', async (n, inverse) => {
  const random = new Random(n);
  const part = () => grid(4, n, (frame) => (frame === 0 ? -1 : random.between(-2048, 2047) / 2048));
  const [re, im] = [part(), part()];
  const { outputs } = await run('dft', { parameters: { frac: 11, inverse }, inputs: { x_re: re, x_im: im }, sim });
  expect(outputs.y_re.shape).toEqual([4, n]);
  const errors = grid(4, n, (frame, k) => {
    let [real, imaginary] = [-outputs.y_re.reals[frame * n + k], -outputs.y_im.reals[frame * n + k]];
    for (let t = 0; t < n; t++) {
      const angle = ((inverse ? 2 : -2) * Math.PI * k * t) / n;
      real += re[frame][t] * Math.cos(angle) - im[frame][t] * Math.sin(angle);
      imaginary += re[frame][t] * Math.sin(angle) + im[frame][t] * Math.cos(angle);
    }
    return Math.hypot(real, imaginary);
  });
  expect(Math.max(...errors.flat())).toBeLessThan(5 / 2048);
});

test("a frame's mistakes are told by their place in the file", async () => {
  const x = fileIn(scratch(), 'x.csv', '1,2,3,4\n5,6,99,8\n');
  const parameters = { modulus: 17 };
  await expect(run('dft', { parameters, inputs: { x }, sim })).rejects.toThrow('row 2, column 3: 99 does not fit');
  await expect(run('dft', { parameters: { ...parameters, n: 8 }, inputs: { x }, sim })).rejects.toThrow(
    'has frames of 4 values, and the core takes 8',
  );
});

test.each([
  [{ modulus: 15 }, 'must be a prime, and 3 divides 15'],
  [{ modulus: 17, n: 12 }, '1 more than a multiple of 12, such as 37'],
  [{ modulus: 17, n: 4, root: 16 }, 'the order 4 modulo 17, as 4 has'],
  [{ rows: 5 }, 'one of 1, 2, 3, 4, 6, 12, not 5'],
  [{ root: 4 }, 'root is for a transform with a modulus'],
  [{ modulus: 13, width: 8 }, 'are for complex numbers'],
])('dft refuses %j', (parameters, message) => {
  expect(() => dft(parameters)).toThrow(message);
});

test('relaxation follows the published formula, and finds a harmonic function from its border', async () => {
  const exact = grid(5, 6, (i, j) => i * i - j * j + 2 * i);
  const u = exact.map((row, i) => row.map((value, j) => (i % 4 === 0 || j % 5 === 0 ? value : 0)));
  const relaxed = async (sweeps) => {
    const parameters = { sweeps, omega: 1.25, width: 24, frac: 16 };
    return (await run('relaxation', { parameters, inputs: { u }, sim })).outputs.v.reals;
  };
  const v = u.map((row) => [...row]);
  for (let sweep = 0; sweep < 2; sweep++)
    for (let i = 1; i < 4; i++)
      for (let j = 1; j < 5; j++)
        v[i][j] = -0.25 * v[i][j] + (1.25 / 4) * (v[i - 1][j] + v[i][j - 1] + v[i + 1][j] + v[i][j + 1]);
  const distance = (got, wanted) => Math.max(...wanted.flat().map((value, place) => Math.abs(value - got[place])));
  expect(distance(await relaxed(2), v)).toBeLessThan(1e-4);
  expect(distance(await relaxed(16), exact)).toBeLessThan(1e-4);
});

test('relaxation has room for an overshoot far past the range of its input', async () => {
  const u = grid(6, 6, (i, j) => (i % 5 === 0 || j % 5 === 0 ? 127 : -128));
  const parameters = { sweeps: 1, omega: 1.99, width: 8, frac: 0 };
  const { values } = (await run('relaxation', { parameters, inputs: { u }, sim })).outputs.v;
  expect(values[4 * 6 + 4]).toBeGreaterThan(400n);
});
