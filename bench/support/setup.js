import { availableParallelism, cpus, totalmem } from 'node:os';
import { execa } from 'execa';
import { doctor } from '../../src/index.js';

const MEASURED = ['src', 'templates', 'sim'];

async function sourceVersion() {
  const git = async (...args) =>
    (await execa('git', [...args, '--', ...MEASURED], { cwd: new URL('../..', import.meta.url), reject: false }))
      .stdout;
  const commit = await git('log', '-1', '--format=%h');
  if (!commit) return 'unknown';
  return (await git('status', '--porcelain')) ? `${commit}, with changes` : commit;
}

/** The commits after one, up to the present. */
export async function commitsAfter(commit) {
  const { stdout } = await execa('git', ['rev-list', `${commit}..HEAD`], { cwd: new URL('../..', import.meta.url) });
  return stdout.split('\n').filter(Boolean);
}

/** The source, the hardware and the tools that this run measures with. */
export async function currentSetup() {
  const { tools } = await doctor();
  const versions = tools.flatMap(({ name, version }) => (version ? `${name} ${/\d+(\.\d+)+/.exec(version)?.[0]}` : []));
  const cores = `${availableParallelism()} of ${cpus().length} cores`;
  return {
    source: await sourceVersion(),
    hardware: `${cpus()[0].model}, ${cores}, ${Math.round(totalmem() / 2 ** 30)} GB`,
    tools: [`node ${process.versions.node}`, ...versions].join(', '),
  };
}
