import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileIn, scratch, systolith } from '../support/helpers.js';
import { readRows } from '../support/reading.js';

const MATRIX = [
  [7, -2.5, 1200],
  [-4, 0, 9],
];

test.each([
  '7,-2.5,1200\r-4,0,9',
  '7;-2,5;1.200,00\r\n-4;0;9\r\n',
  '7|-2.5|1.2E+03\n-4|0|9',
  '  7   -2.5  1.2D3\n -4    0     9\n',
  '"7","-2.5","1,200.0"\n"-4","0","9"',
  'sep=;\n7;-2.5;1200\n-4;0;9',
  'Weights, layer 2\n\nx,y,z\n7,-2.5,1200\n-4,0,9\n,,\n',
  ',0,1,2\n0,7,-2.5,1200\n1,-4,0,9',
  '"","V1","V2","V3"\n"1",7,-2.5,1200\n"2",-4,0,9',
  'name\tx\ty\tz\nfirst\t7\t\u22122.5\t1200\nsecond\t\u22124\t0\t9',
  '# saved by hand\n7, -2.5, 1200,\n\n-4, +0, 9,\n',
  Buffer.from('Gr\xf6\xdfe;b;c\n7;-2,5;1200\n-4;0;9', 'latin1'),
  Buffer.from('7\t-2.5\t1200\n-4\t0\t9', 'utf16le').swap16(),
])('%j is the same table', (text) => {
  expect(readRows(text)).toEqual(MATRIX);
});

test.each([
  [
    '1.000;2\n3;4',
    'row 1, column 1: the point in 1.000 may mark decimals or thousands',
    'decimal',
    {
      point: [
        [1, 2],
        [3, 4],
      ],
      comma: [
        [1000, 2],
        [3, 4],
      ],
    },
  ],
  [
    '1,05\n2,5',
    'the comma in 1,05 may be a decimal mark',
    'decimal',
    {
      comma: [[1.05], [2.5]],
      point: [
        [1, 5],
        [2, 5],
      ],
    },
  ],
  [
    '0,1,2\n9,4,7',
    'row 1: it counts the columns, so it may be a header',
    'skip',
    {
      1: [[9, 4, 7]],
      0: [
        [0, 1, 2],
        [9, 4, 7],
      ],
    },
  ],
  [
    '0,5\n1,9\n2,4',
    'its first column counts the rows',
    'index',
    {
      true: [[5], [9], [4]],
      false: [
        [0, 5],
        [1, 9],
        [2, 4],
      ],
    },
  ],
])('%j can be read two ways, and the flags in the message settle it', (text, cause, hint, ways) => {
  expect(() => readRows(text)).toThrow(cause);
  for (const [word, rows] of Object.entries(ways)) {
    expect(() => readRows(text)).toThrow(`--${hint} a=${word} for`);
    expect(readRows(text, { [hint]: hint === 'decimal' ? word : JSON.parse(word) })).toEqual(rows);
  }
});

test('0, 1 over two columns is asked about, unless the matrix is of bits or 2 by 2', () => {
  expect(() => readRows('0,1\n1,2\n3,-4')).toThrow('--skip a=1 for a header');
  expect([readRows('0,1\n1,1\n1,0').length, readRows('0,1\n7,3').length]).toEqual([3, 2]);
});

test.each([
  ['1,2\n3,x', 'm.csv, row 2, column 2: "x" is not a number.'],
  ['Title\n,x,y\n0,1,2\n1,3,4O', 'm.csv, row 4, column 3: "4O" is not a number.'],
  ['1,,2', 'm.csv, row 1, column 2: the value is missing.'],
  ['1,2,3\n4,5,6\n\n7,8', 'm.csv, row 4: it has 2 values, and the first row has 3.'],
  ['1,2\n#N/A,5\n3,4', 'row 2, column 1: "#N/A" is not a number'],
  ['NaN,NaN\n3,4', 'row 1, column 1: "NaN" is not a number'],
  ['1,2\n,\n3,4', 'row 2, column 1: the value is missing'],
  ['1,5;2\n3.5;4', 'row 2, column 1: "3.5" is not a number with a decimal comma'],
  ['\n', 'm.csv: it holds no numbers.'],
])('%j is refused', (text, message) => {
  expect(() => readRows(text)).toThrow(message);
});

test('however a table is saved, it reads as itself or asks, and never as another', () => {
  const value = fc.oneof(
    fc.integer({ min: -999, max: 999 }),
    fc.integer({ min: -9999, max: 9999 }).map((n) => n / 4),
  );
  const table = fc
    .integer({ min: 2, max: 5 })
    .chain((columns) =>
      fc.array(fc.array(value, { minLength: columns, maxLength: columns }), { minLength: 2, maxLength: 5 }),
    );
  const style = fc.record({
    mark: fc.constantFrom(',', ';', '\t', '|'),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf8', 'utf16le'),
    ...Object.fromEntries(['quoted', 'title', 'header', 'index', 'exponent'].map((key) => [key, fc.boolean()])),
  });
  let read = 0;
  fc.assert(
    fc.property(table, style, (rows, { mark, end, encoding, quoted, title, header, index, exponent }) => {
      const spelt = (number) =>
        String(exponent ? number.toExponential() : number).replace('.', mark === ';' ? ',' : '.');
      const lines = [
        ...(header ? [[...(index ? [''] : []), ...rows[0].map((_, column) => `col ${column}`)]] : []),
        ...rows.map((row, place) => [...(index ? [header ? place : `r${place}`] : []), ...row.map(spelt)]),
      ].map((cells) => cells.map((cell) => (quoted ? `"${cell}"` : cell)).join(mark));
      const text = `\uFEFF${[...(title ? ['Run 3, weights', ''] : []), ...lines].join(end)}`;
      let found;
      try {
        found = readRows(Buffer.from(text, encoding));
      } catch (error) {
        return void expect(error.message).toMatch(/\nAdd --/);
      }
      expect(found).toEqual(rows);
      read++;
    }),
    { seed: 2, numRuns: 2000 },
  );
  expect(read).toBeGreaterThan(1950);
});

test('the command takes a hint for one input or for all, and says what it left out', async () => {
  const cwd = scratch();
  fileIn(cwd, 'a.csv', '0,1,2\n9,4,7');
  fileIn(cwd, 'b.hex', '01\nff\n02');
  const run = (...more) =>
    systolith(['run', 'matmul', '--sim', 'icarus', '--input', 'a=a.csv', 'b=b.hex', '--output', 'c=c.csv', ...more], {
      cwd,
    });
  expect(await run()).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('--skip a=1 for a header') });
  expect((await run('--skip', 'x=1')).stderr).toContain('--skip is for an --input, and there is none named "x"');
  expect((await run('--skip', 'one')).stderr).toContain('skip must be a whole number');
  const { stdout } = await run('--skip', '1', '--shape', 'b=3x1');
  expect(stdout).toContain('Read a.csv as 1×3, without what stands above row 2.');
  expect(readFileSync(join(cwd, 'c.csv'), 'utf8')).toBe('19\n');
});
