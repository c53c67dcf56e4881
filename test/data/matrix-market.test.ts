import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMatrices } from '../../src/data/matrix-file.js';
import { toReal } from '../../src/data/number.js';
import { fileIn, hasSharedData, scratch, sharedData } from '../support/helpers.js';
import { readingOf } from '../support/reading.js';

function read(path) {
  const [{ shape, values }] = readMatrices(readingOf(path), false);
  return { shape, values: Array.from(values, toReal) };
}
const readText = (text, name = 'm.mtx') => read(fileIn(scratch(), name, text));
const SPARSE = '%%MatrixMarket matrix coordinate real general\n';

test.skipIf(!hasSharedData)('each sample reads as its dense form', () => {
  const folder = join(sharedData, 'matrix-market');
  const names = readdirSync(folder).filter((name) => name.endsWith('.mtx'));
  expect(names.length).toBeGreaterThan(10);
  for (const name of names) {
    expect(read(join(folder, name)), name).toEqual(read(join(folder, name.replace('.mtx', '.expected.csv'))));
  }
});

test('repeated coordinates add up exactly, and the banner counts under any name and encoding', () => {
  const text = `${SPARSE}1 2 3\n1 2 0.1\n1 2 2D-1\n1 1 -7\n`;
  for (const content of [text, `\uFEFF${text}`, Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
    expect(readText(content, 'm.txt')).toEqual({ shape: [1, 2], values: [-7, 0.3] });
  }
});

test.each([
  ['1,2\n', 'it must start with a line such as %%MatrixMarket'],
  ['%%MatrixMarket matrix array complex general\n1 1\n1 2\n', 'its values are "complex"'],
  [`${SPARSE}2 2 2\n1 1 1\n`, 'it has 1 line of values, and its size calls for 2'],
  [`${SPARSE}2 2 1\n3 1 1\n`, 'line 3: the row must be a whole number from 1 to 2'],
  [`${SPARSE}2 2 1\n1 1 nan\n`, 'line 3: "nan" is not a number'],
  [`${SPARSE}2 2 1\n1 1\n`, 'line 3: it has 2 values'],
  [`${SPARSE}99999 99999 0\n`, 'is more than the 16777216 values'],
  ['%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n', 'this has entries in both'],
])('%j is refused', (text, message) => {
  expect(() => readText(text)).toThrow(message);
});
