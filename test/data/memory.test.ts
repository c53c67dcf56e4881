import { describe, expect, test } from 'vitest';
import { encoderFor } from '../../src/data/matrix-file.js';
import { sint, uint } from '../../src/index.js';
import { readRows } from '../support/reading.js';

const list = (text, file, hints) => readRows(text, { file, dimensions: 1, ...hints }).flat();
const mif = (radix, content, width = 8, depth = 4) =>
  `DEPTH = ${depth};\nWIDTH = ${width};\nADDRESS_RADIX = HEX;\nDATA_RADIX = ${radix};\nCONTENT\nBEGIN\n${content}\nEND;\n`;

test.each([
  ['m.coe', 'radix=10;\ncoefdata=5,-3,7,2;'],
  [
    'm.coe',
    '; made by hand, radix=2;\nRadix = 16; ; hex\nCoefficient_Width = 8;\nCoefData = 05,\nFD, 07 02;\n; 4 taps',
  ],
  ['m.coe', 'memory_initialization_radix=2; memory_initialization_vector=\n101\n11111101\n111\n10;'],
  ['m.txt', 'memory_initialization_radix=10;\nmemory_initialization_vector=5,-3,7,2,;'],
  ['m.mif', mif('DEC', '0 : 5; 1 : -3;\n2 : 7 2;')],
  ['m.mif', mif('UNS', '[0..3] : 2; -- all\n0 : 5 253 7;')],
  ['m.mif', mif('HEX', '% END;\n of a comment % 3:2; 2:7; 1:fd; 0:5;')],
  ['m.mif', mif('OCT', '[0..1] : 5 375; [2..3] : 7 2;')],
  ['m.dat', mif('BIN', '0 : 101 1111111111111101 111 10;', 16)],
  ['m.mif', '00000101\n11111101\n00000111\n00000010\n'],
  ['m.memb', '// taps\n@0 0000_0101 1111_1101\n@2 111 10'],
])('%s: %j', (file, text) => expect(list(text, file)).toEqual([5, -3, 7, 2]));

test('a range of a .mif repeats its words, and an address with none is 0', () => {
  expect(list(mif('DEC', '[1..5] : 1 2;', 8, 7), 'm.mif')).toEqual([0, 1, 2, 1, 2, 1, 0]);
});

test('whole words are stored bits, and coefficients with a point are real numbers', () => {
  const type = sint(8, 4);
  expect(list('radix=10;coefdata=8,-4;', 'm.coe', { type })).toEqual([0.5, -0.25]);
  expect(list('radix=10;coefdata=0.5,-1;', 'm.coe', { type })).toEqual([0.5, -1]);
});

describe('words that pack lanes', () => {
  test.each([
    ['m.hex', '0aff\n0102', '2', sint(8)],
    ['m.hex', '00afff\n001002', '2', sint(12)],
    ['m.hex', '000affff\n00010002', '2', sint(12)],
    ['m.hex', '000affff\n00010002', '2', sint(8)],
    ['m.hex', 'afff\n1002', '2x12', sint(12)],
    ['m.memb', '0101011111\n0000100010', '2', sint(5)],
    ['m.mif', mif('HEX', '0 : aff 102;', 16, 2), '2', sint(8)],
  ])('%s: %j as %s', (file, text, lanes, type) => {
    expect(readRows(text, { file, lanes, type })).toEqual([
      [-1, 10],
      [2, 1],
    ]);
  });
});

test.each([
  ["has more than the input's 8 bits.\nIf a word packs several values, add --lanes a=4.", 'm.hex', '0a0b0c0d'],
  ['do not show how wide each of 2 lanes is', 'm.hex', 'afff\n10002', { lanes: '2', type: sint(12) }],
  ['has more than 2 lanes of 8 bits', 'm.hex', '10a0b', { lanes: '2x8' }],
  ["has more than the input's 8 bits in lane 1", 'm.hex', '01000000', { lanes: '2' }],
  ['may be binary.\nAdd --format a=bin for binary, or --format a=hex for hex.', 'm.mem', '01\n10'],
  ['may be binary', 'm.txt', '1010\n1100', { type: uint(16) }],
  ['"2" is not a binary number', 'm.memb', '1 2'],
  ['"fd" may be 253 or -3', 'm.coe', 'radix=16;coefdata=05,fd;', { type: sint(16) }],
  ['"fd" may be 253 or -3', 'm.mif', mif('HEX', '0:fd;'), { type: sint(16) }],
  ["200 is no stored value of the input's type, sint(8)", 'm.coe', 'radix=10;coefdata=200;'],
  ["-1 is no stored value of the input's type, uint(16)", 'm.mif', mif('DEC', '0:-1;'), { type: uint(16) }],
  ['its radix must be 2, 10 or 16, and is not given', 'm.coe', 'coefdata=1;'],
  ['line 3: a value is missing between two commas', 'm.coe', 'radix=10;\ncoefdata=1,\n,2;'],
  ['line 3: values follow the semicolon', 'm.coe', 'radix=10;\ncoefdata=1;\n2;\n3;'],
  ['no semicolon ends its values', 'm.coe', 'radix=10;\ncoefdata=1,\n2,\n1'],
  ['line 7: "1ff" does not fit the file\'s own width of 8 bits', 'm.mif', mif('HEX', '0:1ff;')],
  ['the entry goes past the DEPTH of 4', 'm.mif', mif('HEX', '3: 1 2;')],
  ['is no entry such as', 'm.mif', mif('HEX', '0: 1\n1: 2;')],
  ['it has no END', 'm.mif', mif('HEX', '0:1;').replace('END;', '')],
  ['its DATA_RADIX must be one of', 'm.mif', mif('ROMAN', '0:1;')],
])('refused: %s', (message, file, text, hints) => expect(() => list(text, file, hints)).toThrow(message));

test('a .hex result has the stored bits, and reads back', () => {
  const type = sint(10, 2);
  const text = [...encoderFor('c.hex')({ c: { shape: [2, 2], values: [-1n, 511n, -512n, 6n], type } })].join('');
  expect(text).toBe('// 2x2 of sint(10, 2)\n3ff 1ff\n200 006\n');
  expect(readRows(text, { file: 'c.hex', type }).flat()).toEqual([-0.25, 127.75, -128, 1.5]);
});
