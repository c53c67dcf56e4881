import { describe, expect, test } from 'vitest';
import { inject, sint, uint } from '../../src/index.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { module } from '../../src/hdl/builder.js';
import { typeRange } from '../../src/hdl/type.js';
import { digitsNeeded, inDigits, weightOf } from '../../src/protect/schemes/repair/digits.js';
import { expectCleanRtl, expectVerified, generated } from '../support/helpers.js';
import { flip, mend, pulse, scenario, stick } from '../support/scenario.js';
import { strike } from '../support/trials.js';
import { sample, SLOW } from '../support/slow.js';

// bench/repair.js runs the exhaustive campaigns at 4x4.

const REPAIR = { protect: 'repair' };
const pe = (row, column, net) => `engine.array.mesh.pe_${row}_${column}.${net}`;

sample(1, 2, 4).each([
  ['both', {}, []],
  ['icarus', {}, [0, 3]],
  ['icarus', { rows: 2, cols: 7, width: 3, spares: 2, keepB: true }, [1, 2, 5, 6]],
  ['icarus', { dataflow: 'os', rows: 3, cols: 4, maxDepth: 6, signed: false }, [2, 4]],
  ['icarus', { rows: 1, cols: 1, width: 1, monitor: true }, []],
])('it verifies in %s with %j, without columns %j', async (sim, parameters, without) => {
  await expectVerified('matmul', { ...REPAIR, parameters, without, sim });
  await expectCleanRtl('matmul', { ...REPAIR, parameters });
});

test.each([
  [sint(8), 16],
  [uint(8), 3],
  [sint(3), 40],
  [uint(2), 9],
  [sint(1), 3],
])('every sum of %j over %i columns is its digits times odd weights', (type, terms) => {
  const digits = digitsNeeded(type, terms, type.width, 32);
  const cutter = module('cutter', { sum: sint(16) }, ({ sum }) => ({
    ...inDigits(sum, type, terms, digits, type.width),
  }));
  const weights = Array.from({ length: digits }, (_, digit) =>
    weightOf(digit, type.width).reduce(
      (sum, { shift, negative }) => sum + ((negative ? -1n : 1n) << BigInt(shift)),
      0n,
    ),
  );
  expect(weights.filter((weight) => weight % 2n === 0n)).toEqual([]);
  const [simulator, { min, max }] = [new Simulator(cutter), typeRange(type)];
  for (let sum = min * BigInt(terms); sum <= max * BigInt(terms); sum++) {
    const cut = Object.values(simulator.cycle({ sum }));
    expect(cut.reduce((total, digit, place) => total + digit * weights[place], 0n)).toBe(sum);
  }
});

describe('one fault', () => {
  const small = { rows: 2, cols: 4, width: 3 };

  sample(0).each([
    [small, []],
    [small, [1]],
    [{ ...small, dataflow: 'os', maxDepth: 4 }, []],
  ])('stuck in a PE of %j without %j is corrected, and costs no other column', async (parameters, without) => {
    const options = { ...REPAIR, parameters, without, model: 'stuck', sites: 'pe', count: 4000 };
    const { outcomes, byNaming, covered } = await inject('matmul', options);
    expect([outcomes.corrected + outcomes.masked, covered]).toEqual([4000, 4000]);
    expect(byNaming.fault_map.struck.corrected).toBeGreaterThan(1000);
    expect(byNaming.fault_map.sound.corrected).toBe(0);
  });

  test.each([
    [small, false],
    [{ rows: 1, cols: 1, width: 1 }, true],
  ])('flipped anywhere in %j is not silent, netlist %s', SLOW, async (parameters, netlist) => {
    const { breaches, covered, trials } = await inject('matmul', { ...REPAIR, parameters, netlist, exhaustive: true });
    expect([breaches, covered]).toEqual([[], trials]);
  });

  test('in the top bit of each column is found, though that column holds a high digit', SLOW, async () => {
    const trials = [0, 1, 2, 3, 4, 5].map((column) => [`stuck1:${pe(3, column, 'c_q[17]')}@0`]);
    expect(await strike('matmul', REPAIR, trials)).toEqual(
      trials.map((_, column) => ({ outcome: 'corrected', fault_map: [column] })),
    );
  });
});

describe('with jobs that leave no gap', () => {
  test.each([
    ['a sum', 3, 'c_q[2]'],
    ['a weight', 0, 'b_q[0]'],
    ['an operand that is handed on', 0, 'a_q[5]'],
  ])('a bit stuck in %s costs its column and a pause, and then the full rate is back', async (_, column, net) => {
    const run = await scenario(REPAIR, { cycles: 500, events: [[40, stick(pe(1, column, net), 1)]] });
    expect(run.ports.at(-1)).toMatchObject({ fault_map: 1n << BigInt(column), corrected: 1n, error: 0n, degraded: 0n });
    expect([run.wrong, run.rate(300, 500)]).toEqual([[], 1]);
    expect(run.lost).toBeLessThanOrEqual(run.layout.pause);
  });

  test('a flipped weight is loaded again, and spends no spare', async () => {
    const events = [60, 160, 260].map((cycle) => [cycle, flip(pe(2, 4, 'b_q[1]'))]);
    const { ports, wrong } = await scenario(REPAIR, { cycles: 400, events });
    expect([ports.at(-1), wrong]).toMatchObject([{ fault_map: 0n, corrected: 1n, error: 0n }, []]);
  });

  test('faults use up the spare, then halve the rate, and then raise error, with no wrong result', async () => {
    const events = [4, 0, 5, 2].map((column, fault) => [50 + 300 * fault, stick(pe(fault, column, 'c_q[0]'), 1)]);
    const { ports, wrong, rate } = await scenario(REPAIR, { cycles: 1250, events });
    const stages = [350, 650, 950, 1249].map((cycle) => {
      const { fault_map, degraded, error } = ports[cycle];
      return [fault_map, degraded, error, rate(cycle - 96, cycle)];
    });
    expect([wrong, stages]).toEqual([
      [],
      [
        [0b0010000n, 0n, 0n, 1],
        [0b0010001n, 1n, 0n, 0.5],
        [0b0110001n, 1n, 0n, 0.5],
        [0b0110101n, 1n, 1n, 0],
      ],
    ]);
  });

  test('a map that is loaded after a reset saves finding the faults again', async () => {
    const broken = [[0, `jobs = 0; ${stick(pe(0, 1, 'c_q[3]'), 1)}`]];
    const events = [...broken, ...pulse(1, 'fault_map_load', 'fault_map_in = 2;'), [10, 'jobs = 10;']];
    const { ports, wrong, results, lost } = await scenario(REPAIR, { cycles: 220, events });
    expect([ports.at(-1), wrong, results.length, lost]).toMatchObject([{ fault_map: 2n, corrected: 0n }, [], 160, 0]);
  });

  test('a map is not taken in the middle of a job', async () => {
    const { ports, wrong } = await scenario(REPAIR, {
      cycles: 80,
      events: pulse(30, 'fault_map_load', 'fault_map_in = 2;'),
    });
    expect([ports.at(-1).fault_map, wrong]).toEqual([0n, []]);
  });

  test('a core that has given up goes on where it stopped, once it is given a map', async () => {
    const options = { ...REPAIR, parameters: { rows: 2, cols: 1 } };
    const nets = [0, 1].map((column) => pe(1, column, 'c_q[0]'));
    const events = [
      ...nets.map((net, fault) => [20 + 120 * fault, stick(net, 1)]),
      [300, nets.map(mend).join(' ')],
      ...pulse(301, 'fault_map_load'),
    ];
    const { ports, wrong, rate } = await scenario(options, { cycles: 400, events });
    expect([ports[299].error, rate(250, 300), rate(350, 400), wrong]).toEqual([1n, 0, 1, []]);
  });
});

test.each([
  ['fir', {}, /repair cannot protect "fir"/],
  ['matmul', { parameters: { cols: 1, spares: 0 } }, 'with no spare it is too narrow to do without a column'],
  ['matmul', { parameters: { dataflow: 'os', block: 4 } }, 'block is for a result that follows each beat'],
])('it refuses %s %j', async (design, options, reason) => {
  await expect(generated(design, { ...REPAIR, ...options })).rejects.toThrow(reason);
});
