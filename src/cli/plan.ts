import { InvalidArgumentError } from 'commander';
import { UsageError } from '../base/index.js';
import { checkPlanning, type CheckPlanningOptions } from '../flows/plan/checks.js';
import { remapPlanning, type RemapPlanningOptions } from '../flows/plan/remap.js';
import { YIELD_DEFAULTS, yieldPlanning, type YieldPlanningOptions } from '../flows/plan/yield.js';
import { DEFAULT_DETECTS, sizeText, type Place, type Size } from '../planning/index.js';
import { checkPlanningText } from '../report/plan-checks.js';
import { remapPlanningText } from '../report/plan-remap.js';
import { yieldPlanningText } from '../report/plan-yield.js';
import { command, each, wholeNumber, type Context, type Flags } from './common.js';

type CheckFlags = Flags<Omit<CheckPlanningOptions, 'produces'> & { readonly produces?: readonly string[] }>;

function size(text: string): Size {
  const [, rows = '1', columns] = /^(?:(\d+)[x×])?(\d+)$/i.exec(text) ?? [];
  if (columns === undefined) throw new InvalidArgumentError('Write it as rows and columns, such as 8x8.');
  return [Number(rows), Number(columns)];
}

function place(text: string): Place {
  const [, row, column] = /^(\d+), ?(\d+)$/.exec(text) ?? [];
  if (row === undefined) throw new InvalidArgumentError('Write each cell as its row and column, such as 1,2 3,4.');
  return [Number(row), Number(column)];
}

function real(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text))
    throw new InvalidArgumentError('It must be a number, such as 0.99 or 1e-6.');
  return Number(text);
}

function processor(text: string): number {
  return wholeNumber(text.replace(/^p/, ''));
}

function syndrome(text: string): boolean[] {
  if (!/^[01]+$/.test(text)) throw new InvalidArgumentError('Write a 0 or 1 for each check, c0 first, such as 100110.');
  return Array.from(text, (bit) => bit === '1');
}

/** Lists of data, or else the name of one file. */
function production(words: readonly string[]): CheckPlanningOptions['produces'] {
  const lists = words.flatMap((word) => word.trim().split(/\s+/));
  if (lists.every((list) => /^d?\d+(,d?\d+)*$/.test(list)))
    return lists.map((list) => list.replaceAll('d', '').split(',').map(Number));
  if (words.length === 1) return words[0];
  throw new UsageError('--produces takes one file, or the data of each processor, such as 0,1 1,2 3 4.');
}

export function addCommands({ root, answer }: Context): void {
  const plan = root.command('plan').description('plan spares, a remapping around faults, or checks');

  const { spares, checks, survival } = YIELD_DEFAULTS;
  command(plan, 'yield', 'compare the chance that an array works under each kind of spare')
    .option('--size <RxC>', `the array, or one number for a line; by default ${sizeText(YIELD_DEFAULTS.size)}`, size)
    .option('--survival <p>', `the probability that one cell works, by default ${survival}`, real)
    .option('--fit <rate>', "in place of --survival: a cell's failures in 10^9 hours", real)
    .option('--hours <time...>', 'for --fit: a table after each of these times', each(real))
    .option('--spares <n>', `show up to this many, by default ${spares}`, wholeNumber)
    .option('--checks <n>', `the check columns of repair, by default ${checks}`, wholeNumber)
    .option('--link-survival <p>', 'for module-spares: the probability that a link works, by default 1', real)
    .option('--stuck-open <p>', 'for module-spares: that a switch is stuck open, by default 0', real)
    .option('--stuck-closed <p>', 'for module-spares: that a switch is stuck closed, by default 0', real)
    .action(({ json = false, ...options }: Flags<YieldPlanningOptions>) => {
      const data = yieldPlanning(options);
      answer({ data, text: yieldPlanningText(data) }, json);
    });

  command(plan, 'remap', "place an array on a host's working cells")
    .option('--map <file>', 'a fault map: JSON from -o, or a grid of 0 and 1, or of . and x')
    .option('--host <RxC>', 'in place of --map: the size of the host', size)
    .option('--faulty <row,column...>', 'faulty cells, counted from 0; they add to those of --map', each(place))
    .option('--size <RxC>', 'the array, by default a row and a column less than the host', size)
    .option('-o, --out <file>', 'write the fault map, for generate')
    .action(async ({ json = false, ...options }: Flags<RemapPlanningOptions>) => {
      const data = await remapPlanning(options);
      answer({ data, text: remapPlanningText(data), failed: !data.fits }, json);
    });

  command(plan, 'checks', 'place checks on processors, diagnose a syndrome, or remove a faulty processor')
    .option('--processors <n>', 'how many produce results, one datum each', wholeNumber)
    .option('--produces <data...>', 'the data of each, such as 0,1 1,2 3 4; or a file with a line for each')
    .option('--plan <file>', 'in place of those: a plan from -o, which is verified again')
    .option('--group <g>', 'the most data in a check, by default the least for one grid', wholeNumber)
    .option('--detects <s>', `faulty processors at once, by default ${DEFAULT_DETECTS}`, wholeNumber)
    .option('--counts', 'only count the checks, for a plan too large to verify')
    .option('--syndrome <bits>', 'diagnose these verdicts, c0 first', syndrome)
    .option('--remove <processor...>', 'give the jobs of these to others, one after another', each(processor))
    .option('-o, --out <file>', 'write the plan, for generate')
    .action(async ({ json = false, produces, ...options }: CheckFlags) => {
      const data = await checkPlanning({ ...options, produces: produces && production(produces) });
      answer({ data, text: checkPlanningText(data) }, json);
    });
}
