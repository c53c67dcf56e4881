import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/base/index.js';
import { logicOf, meaningOf } from '../../src/hdl/nodes/logic-cell.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { array, asFloat, bf16, e4m3, e5m2, float, fp16, fp32, input, kernel, module } from '../../src/index.js';
import { output, run, sint, uint } from '../../src/index.js';
import { bitsOfSingle, fusedSingle, rounderFor, singleOf, valuesOf } from '../support/floats.js';
import { hasSharedData, sharedData } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const byName = (names, make) => Object.fromEntries(names.map((name, place) => [name, make(name, place)]));
const NAMES = ['x', 'y', 'z'];

/** A cell on words: `types` say how it reads them, and a float result is given as its bits. */
function onWords(types, cell) {
  const names = NAMES.slice(0, types.length);
  const read = (word, type) => (type.float ? asFloat(word, type) : word.as(type));
  const body = (words) => {
    const results = cell(...names.map((name, place) => read(words[name], types[place])));
    return byName(Object.keys(results), (key) => (results[key].fma ? results[key].bits() : results[key]));
  };
  return { names, inputs: byName(names, (_, place) => uint(types[place].width)), body };
}

/** Each gives, for rows of operands, the results of each row by name. */
const WAYS = {
  model({ names, inputs, body }, rows) {
    const meaning = meaningOf(logicOf('a test', inputs, body));
    return rows.map((row) => meaning(byName(names, (_, place) => row[place])));
  },
  hardware({ names, inputs, body }, rows) {
    const simulator = new Simulator(module('unit', inputs, body));
    return rows.map((row) => simulator.cycle(byName(names, (_, place) => row[place])));
  },
  async rtl({ names, inputs, body }, rows, sim = 'verilator') {
    const results = logicOf('a test', inputs, body);
    const streams = {
      ...byName(names, (name) => input(inputs[name])),
      ...byName(Object.keys(results), (key) => output(results[key].type)),
    };
    const design = array(kernel('unit', { indices: ['i', 'j'], streams, cell: body }), {
      project: 'i',
      size: { j: 1 },
    });
    const { outputs } = await run(design, {
      sim,
      inputs: byName(names, (_, place) => rows.map((row) => [row[place]])),
    });
    return rows.map((_, row) => byName(Object.keys(results), (key) => outputs[key].values[row]));
  },
};

/** `read` gives for each result what its bits mean. Only the first few that are wrong are shown. */
function expectAll(rows, results, expected, read) {
  const wrong = rows.flatMap((row, place) =>
    Object.entries(expected(...row)).flatMap(([key, want]) => {
      const got = read(results[place][key], key);
      return Object.is(got, want) ? [] : { row: row.map((bits) => bits.toString(16)), key, got, want };
    }),
  );
  expect(wrong.slice(0, 5)).toEqual([]);
  expect(rows.length).toBeGreaterThan(0);
}

const everyWord = ({ width }) => Array.from({ length: 2 ** width }, (_, bits) => BigInt(bits));
const everyPair = (left, right = left) => everyWord(left).flatMap((x) => everyWord(right).map((y) => [x, y]));

const OPERATIONS = (x, y) => ({
  ...{ sum: x.add(y), difference: x.sub(y), product: x.mul(y), least: x.min(y), most: x.max(y) },
  ...{ negated: x.neg(), size: x.abs() },
  ...{ is_lt: x.lt(y), is_le: x.le(y), is_gt: x.gt(y), is_ge: x.ge(y), is_eq: x.eq(y), is_ne: x.ne(y) },
  ...{ is_nan: x.isNaN(), is_infinite: x.isInfinite(), is_zero: x.isZero() },
});
const inJavaScript = (round) => (x, y) => ({
  ...{
    sum: round(x + y),
    difference: round(x - y),
    product: round(x * y),
    least: Math.min(x, y),
    most: Math.max(x, y),
  },
  ...{ negated: -x, size: Math.abs(x) },
  ...{ is_lt: x < y, is_le: x <= y, is_gt: x > y, is_ge: x >= y, is_eq: x === y, is_ne: x !== y },
  ...{ is_nan: Number.isNaN(x), is_infinite: Math.abs(x) === Infinity, is_zero: x === 0 },
});
const orBit = (valueOf) => (bits, key) => (key.startsWith('is_') ? bits === 1n : valueOf(bits));

async function expectAllPairs(type, way) {
  const [rows, values, expected] = [everyPair(type), valuesOf(type), inJavaScript(rounderFor(type))];
  const results = await WAYS[way](onWords([type, type], OPERATIONS), rows);
  expectAll(
    rows,
    results,
    (x, y) => expected(values[x], values[y]),
    orBit((bits) => values[bits]),
  );
}

describe.each([
  ['e4m3', e4m3],
  ['e5m2', e5m2],
])('%s on all pairs of operands', (_, type) => {
  test('in the model', () => expectAllPairs(type, 'model'));
  test('in Verilator', type === e4m3 ? {} : SLOW, () => expectAllPairs(type, 'rtl'));
});

const SMALL = [
  float(2, 1),
  float(3, 2, { subnormals: false }),
  float(2, 3, { infinities: false }),
  float(3, 1, { infinities: false, subnormals: false }),
  float(4, 1),
];

describe.each(['model', 'hardware'])('small formats, in the %s', (way) => {
  test.each(SMALL)('all pairs of $float', (type) => expectAllPairs(type, way));

  sample(0, 3).each(SMALL)('a fused multiply-add of all triples of $float', (type) => {
    const [values, round] = [valuesOf(type), rounderFor(type)];
    const rows = everyPair(type).flatMap((pair) => everyWord(type).map((z) => [...pair, z]));
    const results = WAYS[way](
      onWords([type, type, type], (x, y, z) => ({ r: x.fma(y, z) })),
      rows,
    );
    expectAll(
      rows,
      results,
      (x, y, z) => ({ r: round(values[x] * values[y] + values[z]) }),
      (bits) => values[bits],
    );
  });

  test('each converts to each other', () => {
    const types = [...SMALL, e4m3, e5m2, float(5, 4), float(5, 4, { subnormals: false })];
    const [tables, rounders] = [types.map(valuesOf), types.map(rounderFor)];
    types.forEach((source, from) => {
      const rows = everyWord(source).map((x) => [x]);
      const results = WAYS[way](
        onWords([source], (x) => ({ ...types.map((type) => x.to(type)) })),
        rows,
      );
      const expected = (x) => ({ ...rounders.map((round) => round(tables[from][x])) });
      expectAll(rows, results, expected, (bits, to) => tables[to][bits]);
    });
  });

  test('operands of two formats give a result in one that holds both', () => {
    for (const [left, right] of [
      [SMALL[0], SMALL[2]],
      [SMALL[1], SMALL[4]],
      [SMALL[2], SMALL[3]],
    ]) {
      let type;
      const cell = (x, y) => ((type = x.add(y).type), { sum: x.add(y), product: x.mul(y), is_lt: x.lt(y) });
      const [rows, xs, ys] = [everyPair(left, right), valuesOf(left), valuesOf(right)];
      const results = WAYS[way](onWords([left, right], cell), rows);
      const [round, values] = [rounderFor(type), valuesOf(type)];
      expect([...xs, ...ys].filter((value) => !Object.is(round(value), value))).toEqual([]);
      const expected = (x, y) => ({ sum: round(xs[x] + ys[y]), product: round(xs[x] * ys[y]), is_lt: xs[x] < ys[y] });
      expectAll(
        rows,
        results,
        expected,
        orBit((bits) => values[bits]),
      );
    }
  });

  test.each([sint(8), uint(7, 3), sint(9, 12), sint(3, 1), uint(1)])(
    'to and from $width bits, $frac after the point',
    (fixed) => {
      const [least, most] = fixed.signed
        ? [-(2 ** (fixed.width - 1)), 2 ** (fixed.width - 1) - 1]
        : [0, 2 ** fixed.width - 1];
      const toEven = (exact) => (Math.abs(exact % 1) === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact));
      const stored = (bits) => Number((fixed.signed ? BigInt.asIntN : BigInt.asUintN)(fixed.width, bits));
      for (const type of [...SMALL, e4m3, e5m2]) {
        const [values, round] = [valuesOf(type), rounderFor(type)];
        const [floats, words] = [type, fixed].map((each) => everyWord(each).map((x) => [x]));
        const saturated = (x) => ({ r: Math.max(least, Math.min(most, toEven(values[x] * 2 ** fixed.frac))) || 0 });
        expectAll(
          floats,
          WAYS[way](
            onWords([type], (x) => ({ r: x.to(fixed) })),
            floats,
          ),
          saturated,
          stored,
        );
        const nearest = (x) => ({ r: round(stored(x) / 2 ** fixed.frac) });
        expectAll(
          words,
          WAYS[way](
            onWords([fixed], (x) => ({ r: x.to(type) })),
            words,
          ),
          nearest,
          (bits) => values[bits],
        );
      }
    },
  );

  test('an exact product loses nothing, and is 0 for what is no number', () => {
    const [left, right] = [e4m3, SMALL[4]];
    const [rows, xs, ys] = [everyPair(left, right), valuesOf(left), valuesOf(right)];
    let type;
    const results = WAYS[way](
      onWords([left, right], (x, y) => ((type = x.exactProduct(y).type), { r: x.exactProduct(y) })),
      rows,
    );
    const expected = (x, y) => ({ r: Number.isFinite(xs[x] * ys[y]) ? xs[x] * ys[y] + 0 : 0 });
    expectAll(rows, results, expected, (bits) => Number(BigInt.asIntN(type.width, bits)) / 2 ** type.frac);
  });
});

/** Any bits, and bits near enough to the others' for their sum to cancel, tie or carry. */
function randomSingles(rows) {
  const random = new Random(754);
  const sparse = () => random.bits(23) & random.bits(23) & (random.bits(23) << BigInt(random.between(0, 22)));
  const near = (field) => {
    const exponent = BigInt(Math.max(0, Math.min(255, field + random.pick([0, 0, 1, -1, random.between(-30, 30)]))));
    const fraction = random.pick([random.bits(23), sparse(), sparse() ^ 0x7fffffn]) & 0x7fffffn;
    return (random.bits(1) << 31n) | (exponent << 23n) | fraction;
  };
  return Array.from({ length: rows }, () => {
    if (random.chance(0.2)) return NAMES.map(() => random.bits(32));
    const field = random.pick([0, 1, 52, 64, 127, 127, 190, 254, random.between(0, 255)]);
    const [x, y] = [near(field), near(random.pick([field, 127]))];
    const product = bitsOfSingle(-singleOf(x) * singleOf(y));
    return [x, y, random.chance(0.3) ? product ^ random.bits(1) : near(Number((product >> 23n) & 255n))];
  });
}

test.each(['model', 'rtl'])("fp32 is JavaScript's arithmetic, in the %s", async (way) => {
  const [rows, plain] = [randomSingles(30_000), inJavaScript(Math.fround)];
  const cell = (x, y, z) => ({ ...OPERATIONS(x, y), fused: x.fma(y, z) });
  const results = await WAYS[way](onWords([fp32, fp32, fp32], cell), rows);
  const expected = (...words) => {
    const [x, y, z] = words.map(singleOf);
    return { ...plain(x, y), fused: fusedSingle(x, y, z) };
  };
  expectAll(rows, results, expected, orBit(singleOf));
});

const arithmetic = (prefix, type) => [
  [`${prefix}_add`, [type, type], type, (x, y) => x.add(y)],
  [`${prefix}_mul`, [type, type], type, (x, y) => x.mul(y)],
  [`${prefix}_mulAdd`, [type, type, type], type, (x, y, z) => x.fma(y, z)],
];
const VECTORS = [
  ...arithmetic('f16', fp16),
  ...arithmetic('f32', fp32),
  ...Object.entries({ bf16, e4m3, e5m2, f16: fp16 }).map(([name, type]) => [
    `f32_to_${name}`,
    [fp32],
    type,
    (x) => x.to(type),
  ]),
];

describe.skipIf(!hasSharedData).each(VECTORS)('the reference vectors of %s', (name, types, type, operation) => {
  async function expectVectors(way, sim) {
    const lines = readFileSync(join(sharedData, 'float', `${name}.txt`), 'utf8')
      .trim()
      .split('\n');
    const rows = lines.map((line) => line.split(' ').map((word) => BigInt(`0x${word}`)));
    // Any NaN may stand for any other.
    const values = type === fp32 ? undefined : valuesOf(type);
    const valueOf = (bits) => (values ? values[bits] : singleOf(bits));
    const results = await WAYS[way](
      onWords(types, (...operands) => ({ r: operation(...operands) })),
      rows,
      sim,
    );
    expectAll(rows, results, (...row) => ({ r: valueOf(row.at(-1)) }), valueOf);
  }
  test('come out of the model', () => expectVectors('model'));
  test('come out of Icarus', () => expectVectors('rtl', 'icarus'));
  test('come out of Verilator', SLOW, () => expectVectors('rtl', 'verilator'));
});
