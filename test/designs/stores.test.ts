import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortedList } from '../../src/designs/priority-queue/sorted-list.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { priorityQueue, stack, verify } from '../../src/index.js';
import { edit, generated, yosys } from '../support/helpers.js';
import { play } from '../support/play.js';
import { holdsFor, holdsForEver } from '../support/stack-proof.js';
import { sample, SLOW } from '../support/slow.js';

const FORMS = Object.entries({ 'one-clock': 1, 'two-clock': 2, ram: 4 });

sample(0).each([
  [6, 2, 14],
  [9, 1, 16],
  [12, 1, 16],
])('Yosys proves a stack of %i words of %i bits like a plain one, for %i cycles', async (depth, width, cycles) => {
  const parameters = { depth, width };
  expect(await holdsFor(await generated('stack', { parameters }), parameters, cycles)).toBe(true);
});

sample(0, 1).each([6, 9, 12, 15])('ABC proves the same of %i words, for any number of cycles', async (depth) => {
  const parameters = { depth, width: 2 };
  expect(await holdsForEver(await generated('stack', { parameters }), parameters)).toBe(true);
});

test("the proofs and the testbench all refute the thesis's listing, whose first slice never moves down", async () => {
  const parameters = { depth: 9, width: 1 };
  const core = await generated('stack', { parameters });
  edit(join(core.folder, 'rtl/stack_stack.v'), ".last_i(1'b0)", ".last_i(1'b1)");
  expect([await holdsFor(core, parameters, 16), await holdsForEver(core, parameters)]).toEqual([false, false]);
  expect((await verify('stack', { parameters, sim: 'icarus', rtl: join(core.folder, 'rtl') })).passed).toBe(false);
});

test("the stack's longest path does not grow with its depth", async () => {
  const gates = async (depth) => {
    const core = await generated('stack', { parameters: { depth, width: 2 } });
    await yosys(core, 'synth -flatten -noabc -top stack; tee -q -o path.txt ltp -noff');
    return Number(/length=(\d+)/.exec(readFileSync(join(core.folder, 'path.txt'), 'utf8'))[1]);
  };
  const [shallow, deep] = [await gates(12), await gates(192)];
  expect(shallow).toBeGreaterThan(2);
  expect(deep).toBe(shallow);
});

test('a stack refuses overflow, underflow and both requests at once, and loses nothing', async () => {
  const pushes = [1n, 2n, 3n, 4n, 5n, 6n, 99n].map((data) => ({ push: 1n, data }));
  const trace = await play(stack({ depth: 6 }), [...pushes, { push: 1n, pop: 1n }, ...Array(7).fill({ pop: 1n }), {}]);
  expect(trace.slice(8).map(({ top }) => top)).toEqual([6n, 5n, 4n, 3n, 2n, 1n, 0n, 0n]);
  expect(trace.flatMap(({ refused }, cycle) => (refused ? cycle - 1 : []))).toEqual([6, 7, 14]);
});

test.each(FORMS)(
  'the %s queue drains in order what the paper misorders, and refuses a tenth',
  async (form, interval) => {
    const inserts = [2n, 5n, 1n, 4n, 7n, 6n, 9n, 8n, 3n, 0n].map((key) => ({ insert: 1n, key, payload: 10n * key }));
    const requests = [...inserts, ...Array(10).fill({ remove: 1n }), {}];
    const script = requests.flatMap((request) => [request, ...Array(interval - 1).fill({})]);
    const trace = await play(priorityQueue({ form, depth: 9 }), script);
    expect(trace.flatMap((shown) => (shown.least_valid ? [[shown.least_key, shown.least_payload]] : []))).toEqual(
      [1n, 2n, 3n, 4n, 5n, 6n, 7n, 8n, 9n].map((key) => [key, 10n * key]),
    );
    expect(trace.flatMap(({ refused }, cycle) => (refused ? (cycle - 1) / interval : []))).toEqual([9, 19]);
  },
);

test.each(FORMS)(
  'the %s queue of any depth gives each entry back once, the least first, at its full rate',
  (form, interval) => {
    const requests = fc.array(fc.option(fc.integer({ min: 0, max: 15 }), { freq: 3 }), {
      minLength: 40,
      maxLength: 120,
    });
    const property = fc.property(fc.integer({ min: 1, max: 18 }), requests, (depth, keys) => {
      const simulator = new Simulator(priorityQueue({ form, depth, width: 4 }).blueprint.engine());
      const [held, expected, given, returned] = [[], [], [], []];
      simulator.cycle({}, { reset: true });
      [...keys, ...Array(depth + 1).fill(null)].forEach((key, step) => {
        if (key === null && held.length > 0) expected.push(held.sort((a, b) => a - b).shift());
        if (key !== null && held.length < depth) given.push(`${(held[held.length] = key)} ${step}`);
        const request = key === null ? { remove: 1n } : { insert: 1n, key: BigInt(key), payload: BigInt(step) };
        for (let cycle = 0; cycle < interval; cycle++) {
          const shown = simulator.cycle(cycle === 0 ? request : {});
          if (shown.least_valid) returned.push(`${shown.least_key} ${shown.least_payload}`);
        }
      });
      expect(returned.map((entry) => parseInt(entry))).toEqual(expected);
      expect(returned.sort()).toEqual(given.sort());
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  },
);

test("a queue's judge refuses a payload that belongs to another key", () => {
  const [model, idle] = [
    sortedList({ interval: 1, latency: 1 }, 7, true),
    { insert: 0n, remove: 0n, key: 0n, payload: 0n },
  ];
  const script = [{ insert: 1n, key: 5n, payload: 50n }, { insert: 1n, key: 3n, payload: 30n }, { remove: 1n }, {}];
  expect(script.map((request) => model({ ...idle, ...request }, { least_payload: 50n })).at(-1)).toMatchObject({
    least_payload: 30n,
  });
});

test("the heap's deep levels become block RAM", SLOW, async () => {
  const core = await generated('priority-queue', { parameters: { form: 'ram', depth: 255 } });
  const script = 'synth_ice40 -top priority_queue -run :map_ffram; select -assert-min 4 t:SB_RAM40_4K';
  expect(await yosys(core, script)).toBe('');
});
