import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseMatrix, readMatrices } from '../../src/data/matrix-file.js';
import { readNpy, writeNpy } from '../../src/data/npy.js';
import { quantise } from '../../src/data/quantise.js';
import { sint, UsageError } from '../../src/index.js';
import { fileIn, hasSharedData, scratch, sharedData } from '../support/helpers.js';
import { npy, readingOf, readRows } from '../support/reading.js';

const csv = (text) => parseMatrix(Buffer.from(text), readingOf('m.csv'));

test.skipIf(!hasSharedData)('every sample of a saved file reads as the same matrix', () => {
  const names = readdirSync(join(sharedData, 'files'));
  expect(names.length).toBeGreaterThanOrEqual(12);
  for (const name of names) {
    const [{ shape, values }] = readMatrices(readingOf(join(sharedData, 'files', name)), false);
    expect([shape, Array.from(values, Number)], name).toEqual([
      [2, 3],
      [1, -2, 3, -128, 0, 127],
    ]);
  }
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
  const read = readNpy(npy(descr, '(2,)', hex), 'v.npy', 2);
  expect([read.shape, [...read.values]]).toEqual([[2], values]);
});

test('.npy in Fortran order', () => {
  expect([...readNpy(npy('|u1', '(2, 3)', '010402050306', 'True'), 'm.npy', 2).values]).toEqual([1, 2, 3, 4, 5, 6]);
});

test.each([
  [sint(20), [-5n, 7n], '<i4'],
  [sint(70), [-(2n ** 63n), 7n], '<i8'],
  [sint(70), [2n ** 64n - 1n, 7n], '<u8'],
])('results of %j are written without loss', (type, values, descr) => {
  const bytes = Buffer.concat([...writeNpy({ shape: [2], values, type }, 'c.npy')]);
  expect(bytes.toString('latin1')).toContain(`'descr': '${descr}'`);
  expect(Array.from(readNpy(bytes, 'c.npy', 2).values, BigInt)).toEqual(values);
});

test('a whole number in text is exact, however it is written', () => {
  expect([...csv('9007199254740993, 9007199254740993.0, 1.5e3, "-4", 0.25').values]).toEqual([
    2n ** 53n + 1n,
    2n ** 53n + 1n,
    1500n,
    -4n,
    { numerator: 25n, denominator: 100n, text: '0.25' },
  ]);
});

test.each([
  ['[[1, -2], [3e1, true]]', 'm.json'],
  ['{"a": [[1, -2], [30, 1]], "b": [[5]]}', 'm.json'],
  ['{"columns": ["x", "y"], "data": [["1", "-2"], [30.0, 1]]}', 'm.txt'],
  ['[{"x": 1, "y": -2}, {"y": 1, "x": 30}]', 'm'],
  ['// weights\n@0\n01 FE /* a\nrow */\n1_e 01', 'm.hex'],
  ['@0 0001 fffe\n@2 001e 0001', 'm.mem'],
])('%j in %s', (text, file) => {
  expect(readRows(text, { file })).toEqual([
    [1, -2],
    [30, 1],
  ]);
});

test('JSON keeps an integer of over 53 bits, and hex holds the stored bits of a fixed-point value', () => {
  expect(parseMatrix(Buffer.from('[9007199254740993]'), readingOf('m.json')).values).toEqual([2n ** 53n + 1n]);
  expect(readRows('f8\n18', { file: 'm.hex', type: sint(8, 4), shape: '1x2' })).toEqual([[-0.5, 1.5]]);
});

test('a file over the size limit is refused by its size alone', () => {
  const file = fileIn(scratch(), 'sparse.csv', '1,2\n');
  truncateSync(file, 2 ** 36);
  expect(() => readMatrices(readingOf(file), false)).toThrow('it is larger than the 256 MiB that a file may be');
});

const named = (file, text, hints) => () => readRows(text, { file, ...hints });

test.each([
  ['m.json, row 2, column 1: null is not a number', named('m.json', '[[1], [null]]')],
  ['m.json, row 2: it is not as long as the first row', named('m.json', '[[1], [2, 3]]')],
  ['m.json, line 2, character 2: this is not JSON', named('m.json', '[[1],\n[,]]')],
  ['nested too deeply', named('m.json', '['.repeat(100000))],
  ['an object with one under "a" or "data"', named('m.json', '{"x": [1], "y": [2]}')],
  ['m.hex, row 2, column 2: "1ff" has more than the input\'s 8 bits', named('m.hex', '1 2\n3 1ff')],
  ['row 1, column 1: "xx" is not a hex number', named('m.hex', 'xx 01')],
  ['the next address is @1, not "@ffffffff"', named('m.hex', '01\n@ffffffff 02')],
  ['does not show where a row ends.\nAdd --shape a=ROWSxCOLUMNS', named('m.hex', '01\n02\n03\n04')],
  ['it has 4 values as 4, which is not 3x2', named('m.hex', '01\n02\n03\n04', { shape: '3x2' })],
  ['may be hex.\nAdd --format a=hex for hex, or --format a=csv', named('m.txt', '01 10\n20 03')],
  ['more than the 16777216 values', named('m.csv', '1,'.repeat(2 ** 24 + 2 ** 19))],
  ['more than the 16777216 values', named('m.json', `[${'1,'.repeat(2 ** 24 + 2 ** 19)}1]`)],
  ['neither text nor a NumPy', () => csv('PK\0\0')],
  ['its type is "<c8"', () => readNpy(npy('<c8', '(1,)', '00'), 'm.npy', 2)],
  ['it has 3 dimensions', () => readNpy(npy('|i1', '(1, 1, 1)', '00'), 'm.npy', 2)],
  ['needs 4 bytes of data, and it has 1', () => readNpy(npy('|i1', '(2, 2)', '00'), 'm.npy', 2)],
  [
    '1000000×1000000 is more than the 16777216 values',
    () => readNpy(npy('|i1', '(1000000, 1000000)', '00'), 'm.npy', 2),
  ],
])('refused: %s', (message, read) => {
  expect(read).toThrow(message);
});

test('decimals are rounded once, from their exact value', () => {
  const tiny = '1.00000000000000001387778780781445675529539585113525390625';
  expect([...quantise(csv(`${tiny}, -0.3`), sint(64, 56), String)]).toEqual([2n ** 56n + 1n, -21617278211378381n]);
  expect([...quantise(csv('0.25, -0.25, -0.26, -0.75'), sint(8, 1), String)]).toEqual([1n, 0n, -1n, -1n]);
  expect(() => quantise(csv('4503599627370497.5'), sint(64), String)).toThrow('is not a whole number');
});

test('damaged files give a result or a clear error', () => {
  const texts = {
    'm.csv': 'Title\r\n,x,y\r\n0,1,"2"\r\n1,-3.5e1,4\r\n',
    'm.tsv': Buffer.from('\uFEFFsep=;\n1,5;2.000,25\n3;4\n', 'utf16le'),
    'm.json': '{"a": [[1, 2.5], [-3e2, "4"]]}',
    'm.hex': '// c\n@0 01 ff\n/* d */ 7f 80\n',
    'm.mtx': '%%MatrixMarket matrix coordinate real symmetric\n% c\n2 2 2\n1 1 1.5\n2 1 -2\n',
    'm.coe': '; c\nradix=16;\ncoefficient_width=8;\ncoefdata=01,\nff 7f,80;\n',
    'm.mif': '% c %\nDEPTH=4;WIDTH=8;\nDATA_RADIX=DEC;\nCONTENT BEGIN\n[0..3]:1; -- c\n2 : -3 4;\nEND;\n',
    'm.memb': '01 11\n1_0 0\n',
    'm.oct': '# name: a\n# type: int8 matrix\n# ndims: 2\n 2 2\n1\n3\n2\n4\n# name: r\n# type: range\n1 6 2\n',
    'm.sav': '# name: s\n# type: sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n1 1 1\n2 2 4\n',
    'm.npy': npy('<i2', '(2, 2)', '0100020003000400'),
  };
  const mark = fc.constantFrom(...',;\t"\n\r -+.e9[]{}@/#%', '99999999', '1e999').map((text) => Buffer.from(text));
  const cut = fc.tuple(fc.nat(200), fc.nat(6), fc.oneof(mark, fc.uint8Array({ maxLength: 3 })));
  const name = fc.constantFrom(...Object.keys(texts));
  const seen = { results: 0, errors: 0 };
  fc.assert(
    fc.property(name, fc.array(cut, { minLength: 1, maxLength: 3 }), fc.boolean(), (file, cuts, keepsName) => {
      const bytes = cuts.reduce((whole, [place, dropped, inserted]) => {
        const at = place % (whole.length + 1);
        return Buffer.concat([whole.subarray(0, at), inserted, whole.subarray(at + dropped)]);
      }, Buffer.from(texts[file]));
      let matrix;
      try {
        matrix = parseMatrix(bytes, readingOf(keepsName ? file : 'm.txt', { dimensions: 1 }));
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
        expect(error.message).toMatch(/^m\.\w+[:,] /);
        return void seen.errors++;
      }
      expect([...matrix.values]).toHaveLength(matrix.shape.reduce((total, extent) => total * extent));
      seen.results++;
    }),
    { seed: 1, numRuns: 12_000 },
  );
  expect(Math.min(seen.results, seen.errors)).toBeGreaterThan(300);
});

test.each([
  ['compressed with gzip', '\x1f\x8b\x08\0'],
  ['a MATLAB MAT-file', 'MATLAB 5.0 MAT-file, Platform: GLNXA64'],
  ['an HDF5 file', '\x89HDF\r\n\x1a\n'],
  ['WAV audio', 'RIFF\x24\0\0\0WAVEfmt '],
  ['Intel HEX', ':0100000005FA\n:00000001FF\n'],
  ['a Motorola S-record', 'S00600004844521B\n'],
  ['a Lattice memory file', '#Format=Hex\n#Depth=2\n10\n20\n'],
  ['a Logisim memory image', 'v2.0 raw\n10 20\n'],
  ['a Netpbm image', 'P2\n2 2\n255\n1 2\n3 4\n'],
  ['C source', 'const int8_t h[4] = {\n1, 2,\n3, 4\n};\n'],
  ['a MATLAB script', 'h = [1 2\n3 4];\n'],
])('%s is refused by its name, whatever the file is called', (name, start) => {
  for (const file of ['m.txt', 'm.hex', 'm.npy'])
    expect(named(file, Buffer.from(start, 'latin1'))).toThrow(`${file}: this is ${name}`);
});

test('in one column an empty row is a missing value, unless the file is double-spaced', () => {
  for (const text of ['1\n\n3\n4\n', '1\n\n3\n', '"x"\n"1"\n\n"3"\n"4"', '1\n \n\n3\n\n4\n\n'])
    expect(() => csv(text)).toThrow(/m.csv, row [23]: it is empty, between values/);
  for (const text of ['1\r\r\n3\r\r\n4\r\r\n', '\n1\n# note\n3\n4\n\n\n', 'A title\n\n1\n3\n4'])
    expect([...csv(text).values]).toEqual([1n, 3n, 4n]);
});

test("a column's first value that is missing or mistyped is not taken for its header", () => {
  for (const text of ['x\n\n3\n4\n', 'x\nabout 1\n3\n4\n']) {
    expect(() => csv(text)).toThrow(/m.csv, row 2: .*\nAdd --skip a=2 for a heading/);
    expect(readRows(text, { skip: 2 })).toEqual([[3], [4]]);
  }
});
