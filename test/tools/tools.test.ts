import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { verify } from '../../src/index.js';
import * as processes from '../../src/tools/process.js';
import { scratch } from '../support/helpers.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('a tool is stopped at the time limit', async () => {
  vi.stubEnv('SYSTOLITH_TIMEOUT', '0.2');
  await expect(processes.execute('sleep', ['600'])).rejects.toThrow('sleep was stopped after 0.2 s.');
});

test('arguments reach a tool as they are', async () => {
  expect(await processes.execute('echo', ['$(id); *'])).toBe('$(id); *');
});

test('a Verilator build is cached by content, and built again if the cache is damaged', async () => {
  const cache = scratch();
  vi.stubEnv('SYSTOLITH_CACHE', cache);
  const execute = vi.spyOn(processes, 'execute');
  const builds = async (parameters, seed) => {
    execute.mockClear();
    expect(
      (await verify('matmul', { parameters: { rows: 1, cols: 1, ...parameters }, seed, sim: 'verilator' })).passed,
    ).toBe(true);
    return execute.mock.calls.filter(([program]) => program === 'make').length;
  };
  expect(await builds({}, 1)).toBe(1);
  expect(await builds({ width: 8 }, 2)).toBe(0);
  expect(await builds({ width: 7 }, 1)).toBe(1);
  for (const name of readdirSync(join(cache, 'verilator'))) writeFileSync(join(cache, 'verilator', name), 'damaged');
  expect(await builds({}, 1)).toBe(1);
});
