import { expect, test } from 'vitest';
import { inject, verify } from '../../src/index.js';
import { expectCleanRtl, expectVerified, fileIn, generated, scratch } from '../support/helpers.js';
import { pulse, scenario } from '../support/scenario.js';

const sitesWithEffect = ({ byPe }) => byPe.filter(({ outcomes }) => outcomes.silent > 0).map(({ site }) => site.join());

test.each([
  ['both', 'matmul', 'bypass', { rows: 2, cols: 3, spares: 2 }, [0, 2]],
  ['icarus', 'fir', 'bypass', { taps: 4, spares: 2 }, [1, 2]],
  ['icarus', 'matmul', 'bypass', { rows: 3, cols: 2 }, [1]],
  ['icarus', 'matmul', 'module-spares', {}, [0, 7, 13]],
  ['icarus', 'matmul', 'checksum+module-spares', { dataflow: 'os', rows: 3, cols: 2 }, [1]],
])('in %s, %s under %s %j works without %j', async (sim, design, protect, parameters, without) => {
  await expectVerified(design, { protect, parameters, without, sim });
  await expectCleanRtl(design, { protect, parameters });
});

test.each([
  ['fir', 'bypass', { taps: 3, width: 3, spares: 2 }, [0, 2], ['1', '3', '4']],
  ['matmul', 'bypass', { rows: 1, cols: 2, depth: 2, width: 3 }, [1], ['0', '2']],
  ['matmul', 'module-spares', { rows: 2, cols: 2, width: 3 }, [2], ['0,0', '0,1', '0,2', '1,1']],
])('in %s under %s %j without %j, only faults in PEs %j matter', async (design, protect, parameters, without, used) => {
  const result = await inject(design, { protect, parameters, without, model: 'stuck', sites: 'pe', count: 2000 });
  expect(sitesWithEffect(result)).toEqual(used);
});

test('a map that asks too much of the spares raises error', async () => {
  const events = [[0, 'jobs = 0;'], ...pulse(2, 'fault_map_load', 'fault_map_in = 3;')];
  const { ports } = await scenario({ protect: 'module-spares' }, { cycles: 10, events });
  expect([ports[1].error, ports.at(-1).error]).toEqual([0n, 1n]);
});

test('a remapped array has no PE on a faulty cell, and still works', async () => {
  const map = fileIn(scratch(), 'map.txt', 'X..\n.X.\n...\n');
  const options = { protect: 'remap', parameters: { rows: 2, cols: 2, map } };
  await expectVerified('matmul', { ...options, sim: 'icarus' });
  const { moves } = (await generated('matmul', options)).manifest;
  const hosts = moves.map(({ host }) => host.join());
  expect([new Set(hosts).size, hosts.filter((host) => ['0,0', '1,1'].includes(host))]).toEqual([4, []]);
  const result = await inject('matmul', { ...options, model: 'stuck', sites: 'pe', count: 500 });
  expect(sitesWithEffect(result)).toEqual(hosts.toSorted());
});

test.each([
  ['matmul', { protect: 'bypass', parameters: { dataflow: 'ws' } }, 'its PEs stand in a plane'],
  ['fir', { protect: 'bypass', parameters: { form: 'two-way' } }, 'all the same way'],
  ['edit-distance', { protect: 'bypass' }, 'Add --mapping'],
  ['matmul', { protect: 'repair+module-spares' }, 'it has spares already'],
  ['matmul', { protect: 'module-spares', without: [0, 1] }, 'too few spares to work without 0, 1'],
  ['matmul', { protect: 'checksum', without: [0] }, '--without needs a fault map'],
])('%s %j is refused', async (design, options, reason) => {
  await expect(verify(design, options)).rejects.toThrow(reason);
});

test('a line with a bypass can be triplicated, but takes no scheme that builds the array itself', async () => {
  const parameters = { taps: 2, width: 3 };
  await expectVerified('fir', { protect: 'tmr+bypass', parameters, without: [1], sim: 'icarus' });
  await expect(verify('fir', { protect: 'residue+bypass', parameters })).rejects.toThrow('only duplicate and tmr');
});
