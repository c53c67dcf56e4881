import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { array, draw, input, kernel, output, sint } from '../../src/index.js';
import { root, scratch } from '../support/helpers.js';

async function pictures(design, options) {
  const result = await draw(design, { ...options, out: scratch() });
  return { ...result, array: readFileSync(result.array, 'utf8'), schedule: readFileSync(result.schedule, 'utf8') };
}

const textsOf = (svg) =>
  [...svg.matchAll(/<text x="(.*?)" y="(.*?)".*?>(.*?)</g)].map(([, x, y, text]) => ({ x, y, text }));
const wordsOf = (svg) => textsOf(svg).map(({ text }) => text);

test("the README's picture is current (make generated)", async () => {
  const options = { parameters: { dataflow: 'hex', rows: 3, cols: 3 }, protect: 'checksum', name: 'hex' };
  expect((await pictures('matmul', options)).array).toBe(
    readFileSync(join(root, 'docs/pictures/hex-array.svg'), 'utf8'),
  );
});

test('a check column and the checkers are drawn', async () => {
  const { pes, array: svg } = await pictures('matmul', { parameters: { rows: 2, cols: 3 }, protect: 'checksum' });
  expect(pes).toBe(8);
  expect(wordsOf(svg)).toEqual(
    expect.arrayContaining(['1,3', 'a_parity', 'c_audit', 'control', 'b: input, held in its PE']),
  );
});

test('each link has a bar for each of its registers', async () => {
  const { array: svg } = await pictures('fir', { parameters: { taps: 4 } });
  // Three links and the legend, with two registers for x and one for y.
  expect(svg.match(/stroke-width="3.5"/g).length).toBe(4 * (2 + 1));
  expect(wordsOf(svg)).toContain('x: input, 2 registers a link');
});

test("the schedule has each point in its PE's row and its cycle's column", async () => {
  const texts = textsOf(
    (await pictures('matmul', { parameters: { rows: 2, cols: 2 }, mapping: '2,1,1/0,1,0/1,0,1' })).schedule,
  );
  const find = (wanted) => texts.find(({ text }) => text === wanted);
  expect(texts.filter(({ text }) => /^\d,\d,\d$/.test(text)).length).toBe(8);
  expect(find('1,0,1')).toMatchObject({ x: find('3').x, y: find('0,2').y });
});

test("a user's text stays text", async () => {
  const streams = { x: input(sint(2), { along: 'j' }), y: output(sint(2)) };
  const named = kernel('<script>"&\u0001', { indices: ['i', 'j'], streams, cell: ({ x }) => ({ y: x }) });
  const { array: svg } = await pictures(array(named, { project: 'i', size: { j: 2 } }));
  expect(svg).toContain('<title>&lt;script&gt;&quot;&amp; : 2 PEs');
  expect(svg).not.toContain('<script');
});

test.each([
  ['examples/largest.ts', {}, 'is a circuit'],
  ['matmul', { rows: 40, cols: 40 }, 'Draw a smaller size'],
])('%s %j is refused', async (design, parameters, message) => {
  await expect(pictures(design, { parameters })).rejects.toThrow(message);
});

test("a factorisation's line has every leading column in its last PE", async () => {
  const { pes, array: svg, schedule } = await pictures('solve', { parameters: { n: 5, pes: 3 } });
  expect(pes).toBe(3);
  expect(wordsOf(svg)).toContain('solve: 3 PEs, a line with one divider, in 3 bands through a FIFO');
  const rowOf = (label) => textsOf(schedule).find(({ text }) => text === label).y;
  expect(new Set(['0,0', '1,1', '2,2', '3,3', '4,4'].map(rowOf)).size).toBe(1);
  expect(rowOf('0,1')).not.toBe(rowOf('0,0'));
});
