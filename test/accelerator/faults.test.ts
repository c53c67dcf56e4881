import { expect, test } from 'vitest';
import { inject, replay, sweep } from '../../src/index.js';
import { edited, SMALL } from '../support/accelerator.js';
import { scratch } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const PROTECTED = { parameters: SMALL, protect: 'checksum' };
const NO_HARM = { silent: 0, hung: 0, detected: 0, falseAlarm: 0 };

async function trialsOf(options) {
  const trials = [];
  await inject('accelerator', {
    ...options,
    onTrial: (trial) => (trials[trial.index] = { ...trial, lateAlarm: undefined }),
  });
  return trials;
}

sample(0).each([
  [{}, 'checksum', { count: 8000 }],
  [{}, 'checksum', { netlist: true, count: 50_000, stalls: 'long' }],
  [{ monitor: true, rows: 3, cols: 3, busWidth: 64, lanes: 2 }, 'checksum', { count: 10_000, stalls: 'short' }],
  [{}, 'residue', { count: 8000, stalls: 'none' }],
])('no flip in a block with %j under %s does any harm, in %j', async (more, protect, campaign) => {
  const result = await inject('accelerator', { parameters: { ...SMALL, ...more }, protect, ...campaign });
  expect(result).toMatchObject({ passed: true, covered: result.trials, outcomes: NO_HARM });
  expect(result.outcomes.corrected).toBeGreaterThan(result.trials / 20);
});

test('flips and upsets in the array end in right results', async () => {
  const { outcomes } = await inject('accelerator', { ...PROTECTED, sites: 'pe', count: 4000 });
  expect([outcomes, outcomes.corrected > 100]).toEqual([expect.objectContaining(NO_HARM), true]);
});

test('a second flip, in a later tile, is corrected too', async () => {
  const { outcomes } = await inject('accelerator', { ...PROTECTED, faults: 2, apart: 150, count: 2000 });
  expect(outcomes).toMatchObject(NO_HARM);
});

test('a bit that is stuck in the array is reported, and no wrong byte is written', async () => {
  const { outcomes } = await inject('accelerator', { ...PROTECTED, model: 'stuck', sites: 'arithmetic', count: 500 });
  expect([outcomes.silent, outcomes.hung, outcomes.detected > 100]).toEqual([0, 0, true]);
});

test('with one try a fault ends the chain, and the guarantee says so', async () => {
  const options = { parameters: { ...SMALL, tries: 1 }, protect: 'checksum', sim: 'icarus' };
  const { simulations, passed } = await replay(
    'accelerator',
    'flip:engine.datapath.controller_pair.primary.sequencer.step_q[0]@100',
    options,
  );
  expect([simulations[0].outcome, passed]).toEqual(['detected', true]);
});

test('a write outside C is silent, even with error up', async () => {
  const { rtl } = await edited(
    { parameters: SMALL },
    'accelerator.v',
    /assign m_axi_wstrb = (.*);/,
    'assign m_axi_wstrb = $1 | {4{error}};',
  );
  const { simulations } = await replay('accelerator', 'flip:status.fault_q[0]@10', {
    parameters: SMALL,
    rtl,
    sim: 'icarus',
  });
  expect(simulations[0]).toMatchObject({ outcome: 'silent', lateAlarm: 0 });
});

test('a campaign fails without the comparison before the bus', SLOW, async () => {
  const change = ['accelerator_controller_pair.v', /assign agrees_o = [^;]*;/, "assign agrees_o = 1'b1;"];
  const { rtl } = await edited(PROTECTED, ...change);
  expect(
    (await inject('accelerator', { ...PROTECTED, rtl, sites: 'control', count: 30_000 })).outcomes.silent,
  ).toBeGreaterThan(0);
});

test(
  'unprotected, flips are silent or hang, and the netlist simulator agrees with Verilator trial for trial',
  SLOW,
  async () => {
    const options = { parameters: SMALL, netlist: true, count: 1000, faults: 2, seed: 3 };
    const trials = await trialsOf(options);
    expect(await trialsOf({ ...options, sim: 'verilator' })).toEqual(trials);
    expect([...new Set(trials.map(({ outcome }) => outcome))]).toEqual(
      expect.arrayContaining(['silent', 'hung', 'detected', 'masked']),
    );
  },
);

test("a campaign takes a user's matrices", async () => {
  const inputs = { a: [[1, -2, 3]], b: [[4], [5], [-6]] };
  const result = await inject('accelerator', { ...PROTECTED, inputs, count: 1000 });
  expect([result.outcomes, result.cycles < 150]).toEqual([expect.objectContaining(NO_HARM), true]);
});

test('sweep takes the block', SLOW, async () => {
  const parameters = { ...SMALL, rows: 1, cols: 1, tileDepth: 1, outstanding: 2 };
  const options = { parameters, protect: 'none,checksum', measure: 'verify,synth', sim: 'icarus', out: scratch() };
  const { rows } = await sweep('accelerator', options);
  expect(rows.map(({ status, synth }) => [status, synth.overhead.gates > 0])).toEqual([
    ['passed', false],
    ['passed', true],
  ]);
});
