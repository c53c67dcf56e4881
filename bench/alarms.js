// Random matrices through the protected RTL, with no fault. Each result must equal the golden model's, and neither the
// fault cause nor corrected may rise, whatever the numbers do.
import { causeBit } from '../dist/array/alarms.js';
import { streamNamed, toPacket } from '../dist/array/layout.js';
import { inScratchFolder } from '../dist/base/scratch.js';
import { Random } from '../dist/base/random.js';
import { vectorFiles } from '../dist/emit/bench/episode.js';
import { Jobs } from '../dist/emit/bench/jobs.js';
import { causeOf, inTurn } from '../dist/emit/bench/traffic.js';
import { coreRtl } from '../dist/emit/project.js';
import { buildBench } from '../dist/flows/simulation.js';
import { buildTarget } from '../dist/flows/target.js';
import { verilator } from '../dist/tools/verilator.js';
import { FACTORISATIONS, randomInputs } from './matrices.js';
import { expectThat, figure, table } from './table.js';

const [MATRICES, PER_EPISODE] = [10_000, 10];
// From near the last place of the default format to near its range.
const SCALES = [1e-3, 0.1, 1, 1, 1, 10, 100, 1000];
const ARRAYS = {
  lu: { array: 'plane' },
  solve: { pes: 3 },
  faddeev: { rhs: 2 },
  cholesky: {},
  qr: { rows: 5, array: 'plane' },
};

const row = table('Design', 'Scheme', 'Matrices', 'singular', 'overflow', 'Result');
for (const name of Object.keys(FACTORISATIONS)) {
  for (const protect of ['checksum', 'checksum-correct']) {
    const core = await buildTarget(name, { parameters: ARRAYS[name], protect });
    const { protocol, steps } = core.blueprint;
    const { layout } = protocol;
    const random = new Random(1);
    const maker = new Jobs(protocol, random);
    const jobs = Array.from({ length: MATRICES }, () => {
      const packets = Object.entries(randomInputs(steps.plan, random, random.pick(SCALES))).map(([port, rows]) => {
        const stream = streamNamed(layout, port);
        const values = rows
          .flat()
          .map((value) => BigInt.asIntN(stream.type.width, BigInt(Math.round(value * 2 ** stream.type.frac))));
        return [port, toPacket(stream, layout.size, { values })];
      });
      return maker.from(Object.fromEntries(packets));
    });
    const episodes = Array.from({ length: MATRICES / PER_EPISODE }, (_, index) => {
      const beats = inTurn(jobs.slice(index * PER_EPISODE, (index + 1) * PER_EPISODE));
      return { name: `matrices_${index}`, reset: Number(index === 0), cut: 0, cause: causeOf(beats), beats };
    });
    const { failure } = await inScratchFolder(async (folder) => {
      const play = await buildBench(verilator, folder, core, coreRtl(core), false);
      return play(vectorFiles(layout, episodes), { seed: 1 });
    });
    const raising = (cause) => figure(jobs.filter((job) => causeOf(job) & causeBit(cause)).length);
    row(name, protect, figure(MATRICES), raising('singular'), raising('overflow'), failure ?? 'exact, no fault alarm');
    expectThat(failure === undefined, `no fault alarm from ${name} under ${protect}`);
  }
}
