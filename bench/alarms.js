import { code, figure } from './support/format.js';
import {
  buildTarget,
  causeBit,
  causeOf,
  Jobs,
  planOf,
  protocolOf,
  Random,
  streamNamed,
  toPacket,
} from './support/internals.js';
import { FACTORISATIONS, randomInputs } from './support/matrices.js';
import { failureOf } from './support/play.js';
import { expectThat } from './support/targets.js';

const MATRICES = 10_000;
// From near the last place of the default format to near its range.
const SCALES = [1e-3, 0.1, 1, 1, 1, 10, 100, 1000];
const ARRAYS = {
  lu: { array: 'plane' },
  solve: { pes: 3 },
  faddeev: { rhs: 2 },
  cholesky: {},
  qr: { rows: 5, array: 'plane' },
};

function randomJobs(core) {
  const [protocol, random] = [protocolOf(core), new Random(1)];
  const { layout } = protocol;
  const maker = new Jobs(protocol, random);
  return Array.from({ length: MATRICES }, () => {
    const packets = Object.entries(randomInputs(planOf(core), random, random.pick(SCALES))).map(([port, rows]) => {
      const stream = streamNamed(layout, port);
      const values = rows
        .flat()
        .map((value) => BigInt.asIntN(stream.type.width, BigInt(Math.round(value * 2 ** stream.type.frac))));
      return [port, toPacket(stream, layout.size, { values })];
    });
    return maker.from(Object.fromEntries(packets));
  });
}

async function alarms(name, protect) {
  const core = await buildTarget(name, { parameters: ARRAYS[name], protect });
  const jobs = randomJobs(core);
  const failure = await failureOf(core, jobs);
  const raising = (cause) => figure(jobs.filter((job) => causeOf(job) & causeBit(cause)).length);
  expectThat(failure === undefined, `no fault alarm from ${name} under ${protect}`);
  return [figure(MATRICES), raising('singular'), raising('overflow'), failure ?? 'Exact, no fault alarm'];
}

export default {
  title: 'False alarms',
  tables: [
    {
      method: `Random matrices, scaled by ${SCALES[0]} to ${SCALES.at(-1)}, go through the protected RTL in Verilator
        with no fault. Each result must equal the golden model's, and neither the fault cause nor \`corrected\` may rise.`,
      headings: ['Design', 'Scheme', 'Matrices', 'Singular', 'Overflow', 'Result'],
      rows: Object.keys(FACTORISATIONS).flatMap((name) =>
        ['checksum', 'checksum-correct'].map((scheme) => ({
          labels: [name, scheme].map(code),
          scheme,
          measure: () => alarms(name, scheme),
        })),
      ),
    },
  ],
};
