import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCsv } from '../../src/data/csv.js';
import { readMatrices } from '../../src/data/matrix-file.js';
import { readNpy, writeNpy } from '../../src/data/npy.js';
import { quantise } from '../../src/data/quantise.js';
import { sint, UsageError } from '../../src/index.js';
import { hasSharedData, sharedData } from '../support/helpers.js';

const plain = ({ shape, values }) => ({ shape, values: values.map(Number) });
const csv = (text) => readCsv(Buffer.from(text), 'm.csv');

function npy(descr, shape, hex, order = 'False') {
  const header = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': ${shape}, }\n`;
  const start = Buffer.from([0x93, ...Buffer.from('NUMPY'), 1, 0, header.length, 0]);
  return Buffer.concat([start, Buffer.from(header), Buffer.from(hex, 'hex')]);
}

test
  .skipIf(!hasSharedData)
  .each([
    ...['clean.csv', 'excel-bom-crlf.csv', 'excel-semicolon.csv', 'excel-unicode.txt', 'typed.txt'],
    ...['numpy-float32.npy', 'numpy-fortran-order.npy', 'numpy-int64.npy', 'numpy-savetxt.txt'],
  ])('%s reads as the same matrix', async (name) => {
  expect(plain((await readMatrices(join(sharedData, 'files', name), false))[0])).toEqual({
    shape: [2, 3],
    values: [1, -2, 3, -128, 0, 127],
  });
});

test.each([
  ['|b1', '0001', [0, 1]],
  ['|i1', '80ff', [-128, -1]],
  ['|u1', '80ff', [128, 255]],
  ['>i2', 'fffe0100', [-2, 256]],
  ['<u2', 'fffe0100', [0xfeff, 1]],
  ['<i4', 'feffffff02000000', [-2, 2]],
  ['>u4', 'ffffffff00000002', [2 ** 32 - 1, 2]],
  ['<u8', 'ffffffffffffffff0100000000000000', [2n ** 64n - 1n, 1n]],
  ['<f2', '00c10100', [-2.5, 2 ** -24]],
  ['>f8', '3ff8000000000000c000000000000000', [1.5, -2]],
])('.npy of type %s', (descr, hex, values) => {
  expect(readNpy(npy(descr, '(2,)', hex), 'v.npy')).toMatchObject({ shape: [2], values });
});

test('.npy in Fortran order', () => {
  expect(readNpy(npy('|u1', '(2, 3)', '010402050306', 'True'), 'm.npy').values).toEqual([1, 2, 3, 4, 5, 6]);
});

test.each([
  [sint(20), [-5n, 7n], '<i4'],
  [sint(70), [-(2n ** 63n), 7n], '<i8'],
  [sint(70), [2n ** 64n - 1n, 7n], '<u8'],
])('results of %j are written without loss', (type, values, descr) => {
  const bytes = writeNpy({ shape: [2], values, type }, 'c.npy');
  expect(bytes.toString('latin1')).toContain(`'descr': '${descr}'`);
  expect(readNpy(bytes, 'c.npy').values.map(BigInt)).toEqual(values);
});

test('a whole number in text is exact, however it is written', () => {
  expect(csv('9007199254740993, 9007199254740993.0, 1.5e3, "-4", 0.25').values).toEqual([
    2n ** 53n + 1n,
    2n ** 53n + 1n,
    1500n,
    -4n,
    { numerator: 25n, denominator: 100n, text: '0.25' },
  ]);
});

test.each([
  ['m.csv, row 2, column 2: "x" is not a number.', () => csv('1,2\n3,x')],
  ['m.csv, row 1, column 2: the value is missing.', () => csv('1,,2')],
  ['with no title, header or index column', () => csv('a,b\n1,2')],
  ['m.csv, row 3: it has 1 value, and the first row has 2.', () => csv('1,2\n\n3')],
  ['row 2, column 1: "#N/A" is not a number', () => csv('1,2\n#N/A,5\n3,4')],
  ['row 2, column 1: the value is missing', () => csv('1,2\n,\n3,4')],
  ['may mark decimals or thousands', () => csv('1.000;2')],
  ['m.csv: it holds no numbers.', () => csv('\n')],
  ['neither text nor a NumPy', () => csv('PK\0\0')],
  ['its type is "<c8"', () => readNpy(npy('<c8', '(1,)', '00'), 'm.npy')],
  ['it has 3 dimensions', () => readNpy(npy('|i1', '(1, 1, 1)', '00'), 'm.npy')],
  ['needs 1000000000000 bytes of data, and it has 1', () => readNpy(npy('|i1', '(1000000, 1000000)', '00'), 'm.npy')],
])('refused: %s', (message, read) => {
  expect(read).toThrow(message);
});

test('decimals are rounded once, from their exact value', () => {
  const tiny = '1.00000000000000001387778780781445675529539585113525390625';
  expect(quantise(csv(`${tiny}, -0.3`), sint(64, 56), String)).toEqual([2n ** 56n + 1n, -21617278211378381n]);
  expect(quantise(csv('0.25, -0.25, -0.26, -0.75'), sint(8, 1), String)).toEqual([1n, 0n, -1n, -1n]);
  expect(() => quantise(csv('4503599627370497.5'), sint(64), String)).toThrow('is not a whole number');
});

test('damaged files give a result or a clear error', () => {
  const samples = [npy('<i2', '(2, 2)', '0100020003000400'), Buffer.from('1,"2"\r\n-3.5e1,4\n')];
  const damage = fc.tuple(fc.constantFrom(...samples), fc.nat(90), fc.nat(4), fc.uint8Array({ maxLength: 3 }));
  fc.assert(
    fc.property(damage, ([sample, at, dropped, inserted]) => {
      const bytes = Buffer.concat([
        sample.subarray(0, at % sample.length),
        inserted,
        sample.subarray((at % sample.length) + dropped),
      ]);
      for (const read of [readNpy, readCsv]) {
        try {
          const { shape, values } = read(bytes, 'm');
          expect(values).toHaveLength(shape.reduce((total, extent) => total * extent));
        } catch (error) {
          expect(error).toBeInstanceOf(UsageError);
        }
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
