// node bench/run.js [NAME...] runs those benchmarks, or all, stores each row in results/, and writes docs/figures.md.
// SCHEMES, a list, and SETS, a pattern for a row's labels, choose among the rows.
// --missing skips the rows that have a result, and --after COMMIT those that were measured on a later one.
// --page measures nothing, and only brings the text up to date.
import { register } from 'node:module';
import { parseArgs } from 'node:util';
import { NAMES } from './benchmarks.js';
import { tableRow } from './support/format.js';
import { measure, selection } from './support/measure.js';
import { writePage } from './support/page.js';

const { values: flags, positionals } = parseArgs({
  options: { missing: { type: 'boolean' }, after: { type: 'string' }, page: { type: 'boolean' } },
  allowPositionals: true,
});
const chosen = positionals.length > 0 ? positionals.flatMap((list) => list.split(',')) : NAMES;
const unknown = chosen.find((name) => !NAMES.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Benchmarks: ${NAMES.join(', ')}.`);

// What imports src/ can be loaded only after this.
register('./support/typescript-hooks.js', import.meta.url);
const { commitsAfter, currentSetup } = await import('./support/setup.js');
const [setup, recent] = [await currentSetup(), flags.after === undefined ? [] : await commitsAfter(flags.after)];
const { SCHEMES: schemes, SETS: sets } = process.env;
const isChosen = flags.page ? () => false : selection({ schemes, sets, missing: flags.missing, recent });

let measured = 0;
for (const name of chosen) {
  const { default: benchmark } = await import(`./${name}.js`);
  for await (const { labels, cells, missed, seconds } of measure(name, benchmark, { isChosen, setup })) {
    console.log(`${name} ${tableRow([...labels, ...cells])} ${seconds} s`);
    for (const target of missed) console.log(`MISSED: ${target}`);
    if (missed.length > 0) process.exitCode = 1;
    measured++;
    writePage();
  }
}
writePage();
if (measured === 0 && !flags.page && !flags.missing && flags.after === undefined)
  throw new Error('No row matches SCHEMES and SETS.');
