import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { slurm } from '../../src/tools/executors/slurm.js';
import { pathWith, scratch } from '../support/helpers.js';

afterEach(() => vi.unstubAllEnvs());

/** Mocks of a cluster called far, whose jobs end at the second look. A second real cluster would need a database. */
async function runOn(sbatch, config = 'MaxArraySize = 1001') {
  const folder = scratch();
  const isFar = `case "$*" in *--clusters=far*) ;; *) exit 0 ;; esac; cd '${folder}'`;
  const mocks = {
    sbatch: `cd '${folder}'; echo "$*" >>submitted; echo '7;far'`,
    scontrol: `${isFar}; printf '${config}\\n'`,
    squeue: `${isFar}; echo 'CLUSTER: far'; [ -e submitted ] || exit 0
      if [ -e seen ]; then echo 'set-0|0|7|COMPLETED|None'; else : >seen; echo 'set-0|0|7|RUNNING|None'; fi`,
  };
  vi.stubEnv('PATH', pathWith(mocks));
  const notes = [];
  const unfinished = async (note) => (notes.push(note) && notes.includes('Slurm job 7') ? [] : [0, 1, 2, 3, 4]);
  const endings = await slurm.run({ name: 'set', folder, command: ['true'], unfinished }, { sbatch });
  return { endings: [...endings], arrays: readFileSync(join(folder, 'submitted'), 'utf8').match(/--array=\S+/g) };
}

test.each([[['--clusters=far']], [['-Mfar']], [['-M', 'far']], [['--clusters=near', '--cluster', 'far']]])(
  'with %j, jobs are awaited on that cluster',
  async (sbatch) => expect((await runOn(sbatch)).endings).toEqual([[0, 'Slurm job 7: COMPLETED']]),
);

test('and so they are with SBATCH_CLUSTERS', async () => {
  vi.stubEnv('SBATCH_CLUSTERS', 'far');
  expect((await runOn([])).endings).toHaveLength(1);
});

test('a job that the queue does not show is not taken for finished', async () => {
  await expect(runOn([])).rejects.toThrow('sbatch submitted job 7, but squeue does not show it');
});

test.each(['MaxArraySize = 3', 'MaxArraySize = 1001\\nSchedulerParameters = bf_continue,max_array_tasks=3'])(
  'arrays keep within %s',
  async (config) => expect((await runOn(['-Mfar'], config)).arrays).toEqual(['--array=0-2', '--array=0-1']),
);
