import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { parseMatrix } from '../../src/data/matrix-file.js';
import { sint, UsageError } from '../../src/index.js';
import { fileIn, scratch, systolith } from '../support/helpers.js';
import { npy, readingOf } from '../support/reading.js';
import { range } from '../support/tensors.js';

const hex = (values) => Buffer.from(values).toString('hex');
const cube = npy('|i1', '(2, 3, 2)', hex(range(12)));
const read = (bytes, hints = {}) => parseMatrix(Buffer.from(bytes), readingOf('t.npz', { dimensions: 3, ...hints }));
const contentOf = ({ shape, values }) => [shape, Array.from(values, Number)];

test("a tensor reads the same in C's order and in Fortran's", () => {
  const columns = npy('|i1', '(2, 3, 2)', hex([0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11]), 'True');
  for (const bytes of [cube, columns]) expect(contentOf(read(bytes))).toEqual([[2, 3, 2], range(12)]);
});

test('an archive gives the array that is named as the input, or the only one, or the chosen one', () => {
  const other = npy('|i1', '(1, 1, 1)', '07');
  expect(read(zipSync({ 'b.npy': other, 'a.npy': cube })).shape).toEqual([2, 3, 2]);
  expect(read(zipSync({ 'arr_0.npy': cube }, { level: 0 })).shape).toEqual([2, 3, 2]);
  const two = zipSync({ 'u.npy': cube, 'v.npy': other });
  expect(contentOf(read(two, { variable: 'v' }))).toEqual([[1, 1, 1], [7]]);
  expect(() => read(two)).toThrow(/no array "a". Its arrays: "u", "v".\n.*--variable/);
});

test.each([
  [zipSync({ 'xl/workbook.xml': cube }), 'm.txt', 'this is a zip archive'],
  [zipSync({ 'notes.txt': cube }), 'm.npz', 'not a NumPy .npz file, or one with no array'],
  [zipSync({ 'a.npy': cube }).subarray(0, 60), 'm.npz', 'this zip archive is damaged'],
  [zipSync({ 'a.npy': npy('|i1', '(1, 1, 1, 2)', '0000') }), 'm.npz', 'array a: it has 4 dimensions'],
])('archive %# is refused with its reason', (bytes, file, reason) => {
  expect(() => read(bytes, { file })).toThrow(reason);
});

test('a damaged archive is read or refused, and never crashes the reader', () => {
  const whole = zipSync({ 'a.npy': cube, 'b.npy': cube });
  const seen = { results: 0, errors: 0 };
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 }), (hits) => {
      const bytes = Buffer.from(whole);
      for (const [place, value] of hits) bytes[place] = value;
      try {
        // An archive has a CRC of each array, so no damage may change one.
        expect(contentOf(read(bytes, { type: sint(8) }))).toEqual([[2, 3, 2], range(12)]);
        seen.results++;
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        seen.errors++;
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
  expect(Math.min(seen.results, seen.errors)).toBeGreaterThan(300);
});

test('run takes tensors from one archive and an image from a table, and writes all the axes', async () => {
  const cwd = scratch();
  fileIn(cwd, 'in.npz', zipSync({ 'x.npy': cube, 'w.npy': npy('|i1', '(1, 1, 1, 2)', '0102') }));
  fileIn(cwd, 'image.csv', '5,7,9\n2,4,8\n');
  fileIn(cwd, 'edge.csv', '-1,1\n3,3\n');
  const convolve = async (x, w, file, ...flags) => {
    const inputs = ['--input', `x=${x}`, `w=${w}`, '--output', `y=${file}`, '--sim', 'icarus'];
    expect(await systolith(['run', 'conv2d', ...inputs, ...flags], { cwd })).toMatchObject({ exitCode: 0 });
    return readFileSync(join(cwd, file));
  };
  const archive = await convolve('in.npz', 'in.npz', 'y.npz');
  expect(Object.keys(unzipSync(archive))).toEqual(['y.npy']);
  expect(contentOf(read(archive))).toEqual([[2, 3, 1], range(6).map((pixel) => 2 * pixel + 2 * (2 * pixel + 1))]);
  const edges = await convolve('image.csv', 'edge.csv', 'y.npy', '-p', 'padding=valid');
  expect(contentOf(read(edges))).toEqual([
    [1, 2, 1],
    [20, 38],
  ]);
});
