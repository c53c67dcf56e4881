import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pe, router } from '../../src/designs/programmable/elements.js';
import { operate, ROUTER_WORDS } from '../../src/designs/programmable/instructions.js';
import { parseProgram } from '../../src/designs/programmable/parser.js';
import { evaluate } from '../../src/designs/programmable/program.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { assemble, programmable, verify } from '../../src/index.js';
import { edit, expectVerified, fileIn, generated, root, scratch, systolith } from '../support/helpers.js';
import { play } from '../support/play.js';

const word = (byte) => (byte === undefined ? 0n : 0x100n | BigInt(byte));
const byteOn = (link) => (link >> 8n ? Number(link & 0xffn) : undefined);

/** An element after it has been offered an instruction, as a function from one cycle's words to the next one's. */
function loaded(element, instruction) {
  const simulator = new Simulator(element);
  simulator.cycle({}, { reset: true });
  const loading = simulator.cycle({ loading: 1n, a: word(instruction), b: word(0b110) });
  const step = (...bytes) => {
    simulator.cycle({ flush: 1n });
    simulator.cycle(Object.fromEntries(bytes.map((byte, port) => ['abcd'[port], word(byte)])));
    const shown = simulator.cycle({});
    return [...'abcd'].map((port) => byteOn(shown[port]));
  };
  return Object.assign(step, { isRefused: loading['alarm:malformed'] === 1n });
}

const NEEDS = { '': [0x13, 0x1c, 0x23], a: [0x00, 0x2f, 0x2c, 0x0c, 0x10, 0x20, 0x3f], b: [0x15, 0x1a] };
const needsOf = (opcode) => Object.keys(NEEDS).find((needs) => NEEDS[needs].includes(opcode)) ?? 'ab';
const fire = (step, opcode, a, b) =>
  step(needsOf(opcode).includes('a') ? a : undefined, needsOf(opcode).includes('b') ? b : undefined).slice(2);

test('with A = 5A and B = 3C, the opcodes give the published results', () => {
  const results = [0x29, 0x06, 0x16, 0x04, 0x24].map((opcode) => loaded(pe, opcode)(0x5a, 0x3c)[2]);
  expect(results).toEqual([0x96, 0x1e, 0x66, 0x9d, 0x9c]);
  expect(loaded(pe, 0xdf)(0x5a, 0x3c).slice(2)).toEqual([0x3c, 0x5a]);
});

const byte = fc.oneof(fc.integer({ min: 0, max: 255 }), fc.constantFrom(0, 1, 128, 255));

test('each named opcode means what its name says', () => {
  // prettier-ignore
  const meanings = {
    0x13: () => 0, 0x1c: () => 255, 0x23: () => 255, 0x00: (a) => a + 1, 0x2f: (a) => a - 1, 0x2c: (a) => 2 * a,
    0x0c: (a) => 2 * a + 1, 0x10: (a) => ~a, 0x20: (a) => a, 0x3f: (a) => a >> 1, 0x15: (_, b) => ~b, 0x1a: (_, b) => b,
    0x29: (a, b) => a + b, 0x06: (a, b) => a - b, 0x26: (a, b) => a - b - 1, 0x1b: (a, b) => a & b, 0x1e: (a, b) => a | b,
    0x16: (a, b) => a ^ b, 0x27: (a, b) => (a & ~b) - 1, 0x1f: (a) => a, 0x0f: (a, b) => (b & 1 ? a : 0),
  };
  for (const [opcode, meaning] of Object.entries(meanings)) {
    const step = loaded(pe, Number(opcode));
    const property = fc.property(byte, byte, (a, b) => fire(step, Number(opcode), a, b)[0] === (meaning(a, b) & 255));
    fc.assert(property, { seed: 1, numRuns: 50 });
  }
});

test('every instruction waits for just its operands, and gives the result and status of the model', () => {
  for (let instruction = 0; instruction < 256; instruction++) {
    const [step, opcode] = [loaded(pe, instruction), instruction & 63];
    const needs = needsOf(opcode);
    expect([step(undefined, 1)[2], step(1, undefined)[2]].map((given) => given === undefined)).toEqual(
      [...'ab'].map((operand) => needs.includes(operand)),
    );
    for (const [a, b] of fc.sample(fc.tuple(byte, byte), { seed: instruction, numRuns: 12 })) {
      const { result, status } = operate(opcode, a, b);
      // prettier-ignore
      const expected = [[result, status], [status, status], [result, result], [status, result]][instruction >> 6];
      expect(fire(step, opcode, a, b)).toEqual(expected);
    }
  }
});

test('the status tells of zero, carry, an unexpected operand and the order', () => {
  const status = (opcode, a, b) => loaded(pe, opcode)(a, b)[3];
  expect([status(0x26, 9, 3), status(0x26, 3, 9), status(0x26, 7, 7)]).toEqual([0x41, 0x02, 0x04]);
  expect([status(0x29, 200, 56), status(0x20, 5, 5), status(0x20, 5)]).toEqual([0xc0, 0x08, 0x00]);
});

test('a router takes the twelve legal words, routes as each says, and raises an error at any other', () => {
  const legal = [0x14, 0x28, 0x44, 0x66, 0xa0, 0xa5, 0xcc, 0xd7, 0xeb, 0xee, 0xf0, 0xf5];
  expect(ROUTER_WORDS).toEqual(legal);
  for (let instruction = 0; instruction < 256; instruction++) {
    const [step, isLegal] = [loaded(router, instruction), legal.includes(instruction)];
    const goals = [0, 1, 2, 3].map((port) => ((isLegal ? instruction : 0xee) >> (2 * port)) & 3);
    const sources = goals.map((_, exit) => goals.findIndex((goal, port) => goal === exit && port !== exit));
    expect([step.isRefused, step(0, 1, 2, 3)]).toEqual([
      !isLegal,
      sources.map((port) => (port < 0 ? undefined : port)),
    ]);
  }
});

const EXAMPLES = {
  'average.paap': ({ a, b }) => ({ mean: Math.floor((a + b) / 2) }),
  'difference.paap': ({ now, before }) => ({ change: Math.abs(now - before) }),
  'gray.paap': ({ x }) => ({ gray: x ^ (x >> 1), next: (x + 1) % 256 }),
  'minimum.paap': ({ a, b }) => ({ y: Math.min(a, b) }),
};

function expectMeaning(text, meaning) {
  const program = parseProgram(text, 'test');
  const property = fc.property(fc.record(Object.fromEntries(program.inputs.map((name) => [name, byte]))), (inputs) => {
    expect(Object.fromEntries(evaluate(program, new Map(Object.entries(inputs))))).toEqual(meaning(inputs));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
}

test.each(readdirSync(join(root, 'examples/programs')))('%s means what it says, and runs in the RTL', async (name) => {
  const program = join(root, 'examples/programs', name);
  expectMeaning(readFileSync(program, 'utf8'), EXAMPLES[name]);
  await expectVerified('programmable', { parameters: { program }, sim: 'icarus' });
});

test.each([
  ...['<', '<=', '>', '>=', '==', '!='].map((test) => `a ${test} b ? a + 1 : b - 1`),
  ...['-a + b', '(a << 3) | (b >> 2)', '(a ^ 0xa5) - (b & 6)', '~a & (255 - b) | 0', 'min(a, b) - max(a, b)'],
])('%s means what it does in JavaScript, modulo 256', (expression) => {
  const meaning = new Function('a', 'b', 'min', 'max', `return (${expression}) & 255`);
  expectMeaning(`input(a, b)\ny = ${expression}\noutput(y)`, ({ a, b }) => ({ y: meaning(a, b, Math.min, Math.max) }));
});

test('a value with many takers, a constant, a status and a bare input are all routed', async () => {
  const text = 'input(a, b)\nt = a + b\nw = t ^ 1\nx = t - 1\ny = alu(0x15, t)\nz = status(t)\noutput(w, x, y, z, b)';
  await expectVerified('programmable', {
    parameters: { program: fileIn(scratch(), 'p', text), rows: 4, cols: 4 },
    sim: 'icarus',
  });
});

test("a host that follows the manual loads the assembler's file, and gets its results", async () => {
  const [folder, size] = [scratch(), ['-p', 'rows=2', '-p', 'cols=2']];
  const [program, out] = [fileIn(folder, 'p.paap', 'input(a, b)\ny = (a - b) >> 1\noutput(y)'), join(folder, 'p.hex')];
  const { inputs, outputs } = JSON.parse((await systolith(['assemble', program, ...size, '-o', out, '--json'])).stdout);
  const words = readFileSync(out, 'utf8').match(/^[0-9a-f]+$/gm);
  const pause = (inputs) => Array(12).fill({ out_ready: 63n, ...inputs });
  const lanes = inputs.flatMap(({ name, lanes }) => lanes.map((lane) => [BigInt(lane), { a: 90n, b: 20n }[name]]));
  const sum = (of) => lanes.reduce((total, lane) => total + of(...lane), 0n);
  const trace = await play(programmable({ rows: 2, cols: 2 }), [
    ...pause({ load: 1n }),
    ...words.flatMap((hex) => [{ load: 1n, in_valid: 63n, in_data: BigInt(`0x${hex}`) }, ...pause({ load: 1n })]),
    ...pause(),
    { in_valid: sum((lane) => 1n << lane), in_data: sum((lane, value) => value << (8n * lane)) },
    ...pause(),
  ]);
  const lane = BigInt(outputs[0].lane);
  const results = trace.filter(({ out_valid }) => (out_valid >> lane) & 1n);
  expect(results.map(({ out_data }) => (out_data >> (8n * lane)) & 255n)).toEqual([35n]);
  await expect(assemble(program, { out: program })).rejects.toThrow("not Systolith's to overwrite");
});

test('the testbench finds a wrong operator, and its judge an array that stops', async () => {
  const parameters = { rows: 2, cols: 2 };
  const { folder } = await generated('programmable', { parameters });
  edit(join(folder, 'rtl/programmable_pe.v'), '~(x ^ y)', '~(x | y)');
  expect((await verify('programmable', { parameters, sim: 'icarus', rtl: join(folder, 'rtl') })).passed).toBe(false);
  const [model, idle] = [
    programmable(parameters).blueprint.protocol.reference(),
    { load: 0n, in_valid: 0n, out_ready: 0n },
  ];
  expect(Array.from({ length: 300 }, () => model(idle).loading)).toContain(1n);
});

test.each([
  ['input(a)\ny = y + a\noutput(y)', 'line 2: y is no input, and no earlier line sets it'],
  ['input(a)\ny = a\ny = ~y\noutput(y)', 'line 3: y is given twice'],
  ['input(a)\nconst y = a, z = y\nlet w', 'line 3: w is no input'],
  ['input(a)\ny = a * 2', 'line 2: a PE has no *'],
  ['input(a)\ny = a + 256', 'a constant is a whole number from 0 to 255'],
  ['input(a)\ny = a + 010', 'line 2: Invalid number'],
  ['input(a)\ny = a < 1', 'a comparison stands before a ?'],
  ['input(a)\ny = min(a)', 'min takes 2 operands, not 1'],
  ['input(a)\ny = alu(0x29, a)', 'opcode 0x29 takes 2 operands'],
  ['input(a)\ny = constructor(a)', 'there is no function constructor'],
  ['input(a)\nwhile (a) {}', 'line 2: a line is'],
  ['input(a)\ny = (a +', 'line 2: Unexpected token'],
  ['input(a)', 'it has no output'],
  ['input(a)\ny = 5\noutput(a, y)', 'y follows no input'],
  ['input(a, b)\noutput(a)', 'no output follows the input b'],
  ['input(a)\ny = a >> 7 >> 3\noutput(y)', 'needs 10 PEs, and 3×3 has 9'],
])('%j is refused', async (text, message) => {
  await expect(assemble(fileIn(scratch(), 'p.paap', text))).rejects.toThrow(message);
});

test('a program that has PEs enough and no routes is refused', async () => {
  const program = fileIn(scratch(), 'p.paap', 'input(a)\nt = copy(a)\ny = t + t\noutput(y)');
  await expect(assemble(program, { parameters: { rows: 1, cols: 3 } })).rejects.toThrow(
    'no routes for them were found',
  );
});
