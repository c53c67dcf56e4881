import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bool, circuit, inject, module, replay, select, uint } from '../../src/index.js';
import { edit, generated } from '../support/helpers.js';
import { SLOW } from '../support/slow.js';

// Circuits small enough that every outcome can be counted by hand. A circuit's workload is 100 cycles.

const delay = circuit(module('delay', { x: uint(4) }, ({ x }, m) => ({ y: m.register('y', uint(4)).set(x) })));

test('every flip of an output register is silent, by the weight of its bit', async () => {
  const result = await inject(delay, { exhaustive: true });
  expect(result.outcomes).toEqual({ silent: 400, hung: 0, detected: 0, falseAlarm: 0, corrected: 0, masked: 0 });
  expect(result.silentErrorBits.histogram).toEqual({ 1: 100, 2: 100, 3: 100, 4: 100 });
  expect(result).toMatchObject({ passed: true, intervals: null, guarantee: null });
});

test('under duplicate the primary is detected, and the replica, two rails and the latch are false alarms', async () => {
  const { outcomes, latency } = await inject(delay, { exhaustive: true, protect: 'duplicate' });
  expect(outcomes).toMatchObject({ silent: 0, hung: 0, detected: 400, falseAlarm: 400 + 200 + 100, masked: 0 });
  expect(latency.histogram).toEqual({ 0: 100, 1: 200, 2: 800 });
});

test.each([
  [8, 'detected'],
  [9, 'silent'],
])('an alarm %i cycles after the wrong beat is %s', async (cycles, outcome) => {
  const { folder } = await generated(delay, { protect: 'duplicate' });
  const stages = cycles - 2;
  const late = `reg [${stages}:0] late_q; always @(posedge aclk) late_q <= aresetn ? {late_q, status_error} : 0;`;
  edit(join(folder, 'rtl/delay.v'), /assign error = .*;/, `${late} assign error = late_q[${stages - 1}];`);
  const options = { protect: 'duplicate', rtl: join(folder, 'rtl'), sim: 'icarus' };
  const result = await replay(delay, 'flip:engine.primary.y_q[0]@20', options);
  expect([result.simulations[0].outcome, result.passed]).toEqual([outcome, outcome === 'detected']);
});

test('an upset lasts one cycle, and a stuck bit for ever', SLOW, async () => {
  const sampler = module('sampler', { take: bool }, ({ take }, m) => {
    const count = m.register('count', uint(4));
    const phase = count.set(count.add(1).wrap(uint(4)).named('next'));
    return { y: m.register('y', uint(5)).set(phase.add(take).named('sum'), { when: phase.eq(9) }) };
  });
  const design = circuit(sampler, { stimulus: () => () => ({ take: 0n }) });
  for (const [fault, outcome] of [
    ['upset:engine.sum[1]@8', 'masked'],
    ['upset:engine.sum[1]@9', 'silent'],
    ['stuck1:engine.sum[1]@2', 'silent'],
    ['stuck1:engine.sum[0]@2', 'masked'],
    ['stuck0:engine.y_q[0]@2', 'silent'],
    ['stuck0:engine.y_q[1]@2', 'masked'],
  ]) {
    const { simulations } = await replay(design, fault, { sim: 'both' });
    expect([fault, ...simulations.map((each) => each.outcome)]).toEqual([fault, outcome, outcome]);
  }
});

test('a memory bit is a site, in the RTL and in the netlist', SLOW, async () => {
  const ring = module('ring', { x: uint(2) }, ({ x }, m) => {
    const [words, at, full] = [m.memory('words', uint(2), 4), m.register('at', uint(2)), m.register('full', bool)];
    words.write(at.set(at.add(1).wrap(uint(2))), x);
    return { y: select(full.set(1, { when: at.eq(3) }), words.read(at), 0) };
  });
  for (const netlist of [false, true]) {
    const { simulations } = await replay(circuit(ring), 'flip:engine.words_mem[2][1]@9', { netlist, sim: 'both' });
    expect(simulations).toMatchObject([0, 1].map(() => ({ outcome: 'silent', errorBits: 2 })));
  }
});

test('a fault in the control can hang a plain core, and not a protected one', SLOW, async () => {
  const parameters = { rows: 1, cols: 1 };
  const outcomes = async (protect) =>
    (await inject('matmul', { parameters, protect, sites: 'control', exhaustive: true })).outcomes;
  expect((await outcomes('none')).hung).toBeGreaterThan(0);
  expect(await outcomes('checksum')).toMatchObject({ silent: 0, hung: 0 });
});
