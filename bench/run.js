// Runs the benchmarks that are named, or all of them. Each prints the figures that the manual quotes.
import { cpus } from 'node:os';
import { doctor } from '../dist/index.js';

const BENCHMARKS = [
  'cost',
  'replay',
  'timing',
  'generation',
  'limits',
  'speed',
  'mutation',
  'guarantees',
  'designs',
  'library',
  'accuracy',
  'slots',
  'alarms',
  'factorisations',
  'factor-cost',
  'idle',
  'tokens',
  'davis',
  'spares',
  'repair',
  'mappings',
  'tests',
  'crosses',
];

const chosen = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
const unknown = chosen.find((name) => !BENCHMARKS.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Benchmarks: ${BENCHMARKS.join(', ')}.`);

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
for (const { version } of (await doctor()).tools) if (version) console.log(version);
for (const name of chosen) {
  console.log(`\n## ${name}\n`);
  await import(`./${name}.js`);
}
