import { checkPlanning, remapPlanning, SystolithError } from '../src/index.js';
import { figure } from './support/format.js';
import { Random } from './support/internals.js';

const [HOST, MAPS] = [9, 5000];
const SYSTEMS = [
  [16, 2],
  [1024, 2],
  [27, 3],
  [1000, 4],
  [64, 6],
  [512, 6],
];

function faultyCells(random, count) {
  const cells = new Set();
  while (cells.size < count) cells.add(random.between(0, HOST * HOST - 1));
  return [...cells].map((cell) => [Math.floor(cell / HOST), cell % HOST]);
}

async function remappings(faults) {
  const [random, found] = [new Random(faults), []];
  while (found.length < MAPS)
    found.push((await remapPlanning({ host: [HOST, HOST], faulty: faultyCells(random, faults) })).remapping);
  const share = (holds) => `${((100 * found.filter(holds).length) / MAPS).toFixed(1)}%`;
  return [
    share(({ radius }) => radius <= 1),
    share(({ longestLink }) => longestLink <= 3),
    Math.max(...found.map(({ longestLink }) => longestLink)),
  ];
}

async function checks(processors, detects) {
  const start = performance.now();
  const { plan } = await checkPlanning({ processors, detects }).catch((error) =>
    error instanceof SystolithError ? {} : Promise.reject(error),
  );
  const seconds = ((performance.now() - start) / 1000).toFixed(2);
  if (!plan) return ['', 'refused', '', seconds];
  return [...[plan.group, plan.checks.length, plan.processors.length].map(figure), seconds];
}

export default {
  title: 'Remapping and check plans',
  tables: [
    {
      method: `[\`plan remap\`](planning.md#remapping) places ${HOST - 1}×${HOST - 1} PEs on a host of ${HOST}×${HOST} cells, for
        ${figure(MAPS)} random fault maps in each row.`,
      headings: ['Faults', 'Matched at radius 1', 'Longest link at most 3', 'Longest of all'],
      rows: [10, 13, 17].map((faults) => ({ labels: [`${faults}`], measure: () => remappings(faults) })),
    },
    {
      method:
        'The plans that [`plan checks`](planning.md#checks) gives, and the time to find their hosts and verify them.',
      headings: ['`--processors`', '`--detects`', 'Group', 'Checks', 'Processors in all', 'Seconds'],
      rows: SYSTEMS.map((system) => ({ labels: system.map(figure), measure: () => checks(...system) })),
    },
  ],
};
