import { describe, expect, test } from 'vitest';
import { coverage, diagnose, inject, testOrder } from '../../src/index.js';
import { expectCleanRtl, expectVerified, generated } from '../support/helpers.js';
import { isLong } from '../support/long.js';
import { flip, pulse, scenario, stick } from '../support/scenario.js';
import { strike } from '../support/trials.js';
import { faultSets, isArbitrary, syndromesOf } from '../support/syndromes.js';
import { sample, SLOW } from '../support/slow.js';

const QUICK = { patterns: 32 };
const selfTest = (parameters = {}, protect = 'self-test') => ({ protect, parameters: { ...QUICK, ...parameters } });
const place = (unit, columns = 4) => `${Math.floor(unit / columns)}_${unit % columns}`;
const maskOf = (units) => units.reduce((mask, unit) => mask | (1n << BigInt(unit)), 0n);
const broken = (net) => [0, stick(`${net}.c_q[0]`, 1)];

sample(1, 2, 3).each([
  ['both', 'matmul', selfTest()],
  ['icarus', 'matmul', selfTest({ dataflow: 'os', rows: 2, cols: 3, decoder: 'bgm' })],
  ['icarus', 'matmul', selfTest({ dataflow: 'hex', rows: 2, cols: 2, powerUp: false })],
  ['icarus', 'matmul', selfTest({ rows: 2, cols: 2 }, 'checksum-correct+self-test')],
  ['icarus', 'edit-distance', selfTest({ tester: 'shared' })],
])('it verifies in %s on %s %j', async (sim, design, options) => {
  await expectVerified(design, { ...options, sim });
  await expectCleanRtl(design, options);
});

sample(0).each(['pmc', 'bgm'])(
  'the %s decoder names every set of up to two PEs of a 4x4 array, whatever their testers say',
  async (decoder) => {
    const options = selfTest({ decoder });
    const { tests } = (await generated('matmul', options)).manifest;
    const verdictBit = (index) => {
      const [tester] = tests[index];
      const peer = tests.slice(0, index).filter(([other]) => other === tester).length;
      return `engine.testers.tester_${place(tester)}.fails_q[${peer}]`;
    };
    const cases = faultSets(16, 2).flatMap((faulty) =>
      syndromesOf({ tests }, faulty, decoder).map((syndrome) => ({
        faulty,
        faults: [
          ...faulty.map((unit) => `stuck${unit % 2}:engine.core.mesh.pe_${place(unit)}.product[${unit}]@0`),
          ...tests.flatMap((one, index) =>
            isArbitrary(one, faulty, decoder) ? `stuck${Number(syndrome[index])}:${verdictBit(index)}@0` : [],
          ),
        ],
      })),
    );
    const seen = await strike(
      'matmul',
      options,
      cases.map(({ faults }) => faults),
    );
    expect(cases.length).toBeGreaterThan(1500);
    expect(seen.map(({ faulty_pes }) => faulty_pes)).toEqual(cases.map(({ faulty }) => faulty));
    expect(seen.slice(1).filter(({ outcome }) => !['detected', 'falseAlarm'].includes(outcome))).toEqual([]);
  },
);

test('three faults far apart are undiagnosable, and the host can read the syndrome', async () => {
  const faulty = [0, 6, 13];
  const events = faulty.map((unit) => broken(`engine.core.mesh.pe_${place(unit)}`));
  const last = (await scenario(selfTest(), { cycles: 2400, events })).ports.at(-1);
  expect(last).toMatchObject({ undiagnosable: 1n, faulty_pes: 0n, error: 1n, self_test_busy: 0n });
  const { tests } = (await generated('matmul', selfTest())).manifest;
  const syndrome = tests.map((_, bit) => ((last.test_results >> BigInt(bit)) & 1n) === 1n);
  expect(syndrome).toEqual(tests.map(([, tested]) => faulty.includes(tested)));
  expect(diagnose({ units: 16, tests }, syndrome, { faults: 2 })).toBe('undiagnosable');
});

test('on request it waits for the jobs that have begun, and the next ones are right', async () => {
  const options = selfTest({ powerUp: false });
  const { ports, wrong, lost, layout, rate } = await scenario(options, { cycles: 220, events: pulse(41, 'self_test') });
  expect([40, 42, 219].map((cycle) => ports[cycle].self_test_busy)).toEqual([0n, 1n, 0n]);
  expect([wrong, ports.at(-1).error, rate(170, 220)]).toEqual([[], 0n, 1]);
  expect(lost > QUICK.patterns && lost <= layout.pause).toBe(true);
});

test('an upset during a test condemns no PE', async () => {
  const events = [[30, flip('engine.core.mesh.pe_1_1.c_q[4]')]];
  const { ports, wrong } = await scenario(selfTest(), { cycles: 160, events });
  expect(ports.some(({ test_results }) => test_results > 0n)).toBe(true);
  expect([ports.at(-1), wrong]).toMatchObject([{ faulty_pes: 0n, error: 0n, m_axis_c_tvalid: 1n }, []]);
});

test('with repair it finds a broken spare, which no job would have shown', async () => {
  const events = [broken('engine.core.array.mesh.pe_2_6')];
  const { ports, wrong, rate } = await scenario(selfTest({}, 'repair+self-test'), { cycles: 3000, events });
  expect(ports.at(-1)).toMatchObject({ fault_map: 1n << 6n, faulty_pes: 1n << 20n, corrected: 1n, error: 0n });
  expect([wrong, rate(2900, 3000)]).toEqual([[], 1]);
});

describe('with module spares', () => {
  const mesh = 'engine.core.inner.mesh';
  const after = async (spend, events) => {
    const run = await scenario(selfTest({ spend }, 'module-spares+self-test'), { cycles: 2700, events });
    return { ...run.ports.at(-1), wrong: run.wrong };
  };

  test('it replaces more PEs than it can name', async () => {
    const faulty = [0, 6, 9, 15];
    const events = faulty.map((unit) => broken(`${mesh}.pe_${place(unit)}`));
    expect(await after('frugal', events)).toMatchObject({
      fault_map: maskOf(faulty),
      error: 0n,
      wrong: [],
      m_axis_c_tvalid: 1n,
    });
  });

  test.each([
    ['frugal', [5]],
    ['fast', [5, 6, 9]],
  ])('%s spending answers a PE that slanders its neighbours by replacing %j', async (spend, replaced) => {
    const events = [broken(`${mesh}.pe_1_1`), [0, stick('engine.testers.tester_1_1.fails_q', 3)]];
    expect(await after(spend, events)).toMatchObject({ fault_map: maskOf(replaced), error: 0n, wrong: [] });
  });

  test('two faults in one module raise error', async () => {
    expect((await after('frugal', [broken(`${mesh}.pe_0_0`), broken(`${mesh}.pe_1_1`)])).error).toBe(1n);
  });
});

test('a shared tester takes the cells of a line in the best order, until it has enough', async () => {
  const survival = [0.5, 0.9, 0.6, 0.8, 0.7];
  const options = selfTest({ taps: 3, spares: 2, tester: 'shared', survival: survival.join('/') }, 'bypass+self-test');
  const sets = faultSets(5, 3);
  const seen = await strike(
    'fir',
    options,
    sets.map((faulty) => faulty.map((cell) => `stuck1:engine.core.inner.mesh.pe_${cell}.product[0]@0`)),
  );
  const { steps } = testOrder({ needed: 3, survival });
  const reached = (faulty) => {
    const [passed, failed] = [[], []];
    for (let afterPass = true; passed.length < 3 && failed.length < 3;) {
      const { unit } = steps.find(
        (step) => step.passes === passed.length && step.failures === failed.length && step.afterPass === afterPass,
      );
      afterPass = !faulty.includes(unit);
      (afterPass ? passed : failed).push(unit);
    }
    return failed.sort();
  };
  expect(seen.map(({ faulty_pes }) => faulty_pes)).toEqual(sets.map(reached));
  expect(seen.map(({ outcome }) => ['masked', 'corrected'].includes(outcome))).toEqual(
    sets.map(({ length }) => length < 3),
  );
});

test.each([
  ['checksum+self-test', false],
  ['checksum+module-spares+self-test', true],
  ['checksum-correct+self-test', false],
  ['checksum-correct+module-spares+self-test', false],
  ['repair+self-test', false],
  ['tmr+self-test', false],
  ['duplicate+self-test', isLong],
])('%s keeps the guarantee for every flip, netlist %s', SLOW, async (protect, netlist) => {
  const options = selfTest({ rows: 2, cols: 2, width: 2, patterns: 16 }, protect);
  const { breaches, covered, trials } = await inject('matmul', {
    ...options,
    netlist,
    count: isLong ? 40_000 : 15_000,
  });
  expect([breaches, covered]).toEqual([[], trials]);
});

test('its patterns find 99% of the stuck gates that can be found, and too few patterns do not', SLOW, async () => {
  const share = async (parameters) => (await coverage('matmul', { protect: 'self-test', parameters })).pes[0].coverage;
  expect(await share(isLong ? {} : { width: 4, patterns: 256 })).toBeGreaterThanOrEqual(0.99);
  expect(await share({ width: 4, patterns: 16 })).toBeLessThan(0.99);
});

test.each([
  ['matmul', { faults: 3, tests: 'torus' }, 'a torus of 16 PEs cannot diagnose 3 faults'],
  ['matmul', { rows: 2, cols: 2, faults: 2 }, 'cannot diagnose 2 faults'],
  ['matmul', { spend: 'fast' }, 'spend is for module-spares'],
  ['matmul', { tester: 'shared', survival: '0.5/0.5' }, 'survival needs a number for each of 16 PEs'],
  ['lu', {}, 'state that their inputs cannot set'],
])('it refuses %s %j', async (design, parameters, reason) => {
  await expect(generated(design, selfTest(parameters))).rejects.toThrow(reason);
});
