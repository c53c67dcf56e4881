import * as z from 'zod';
import { at, count, parseStamped, quote, readText, UsageError, type StampedFormat } from '../../base/index.js';
import { textRows, wholeNumberIn } from '../cells.js';
import { MAX_DATA, MAX_DETECTS, MAX_GROUP } from './design.js';
import { dataOf, type Check, type CheckPlan } from './system.js';
import { verified } from './verify.js';

const STAMP = { format: 'systolith-check-plan', version: 1 } as const;
const index = z.int().min(0);
const indices = z.array(index).refine((list) => new Set(list).size === list.length, 'A datum is listed twice');

export const CHECK_PLAN_FORMAT: StampedFormat<CheckPlan> = {
  ...STAMP,
  noun: 'check plan',
  schema: z.object({
    group: z.int().min(2).max(MAX_GROUP),
    detects: z.int().min(1).max(MAX_DETECTS),
    locates: z.boolean().default(true),
    information: z.int().min(1).max(MAX_DATA),
    redundant: z.array(z.object({ sums: indices.min(1) })),
    processors: z.array(z.object({ produces: indices, adopted: indices.min(1).optional() })),
    checks: z.array(z.object({ reads: indices.min(1), against: index, host: index, basic: z.boolean() })),
  }),
};

function checkFault(plan: CheckPlan, check: Check): string | undefined {
  const { information, redundant, processors, group } = plan;
  const data = dataOf(check);
  const stray = data.find((datum) => datum >= information + redundant.length);
  if (stray !== undefined) return `reads d${stray}, which does not exist`;
  if (data.length > group) return `has ${data.length} data, and the group is ${group}`;
  if (check.reads.includes(check.against)) return `compares d${check.against} with itself`;
  if (!processors[check.host]?.produces.length) return `is hosted by p${check.host}, which is absent or removed`;
  const termsOf = (terms: readonly number[]): string =>
    terms
      .flatMap((datum) => (datum < information ? datum : at(redundant, datum - information).sums))
      .sort((left, right) => left - right)
      .join();
  if (termsOf(check.reads) === termsOf([check.against])) return undefined;
  return `would fail with no error, since what it reads does not add up to d${check.against}`;
}

/** What makes a plan meaningless, whatever it claims. */
function* faultsOf(plan: CheckPlan): Generator<string> {
  const { information, redundant, processors, checks } = plan;
  const data = information + redundant.length;
  for (const [place, { sums }] of redundant.entries()) {
    for (const datum of sums)
      if (datum >= information) yield `d${information + place} sums d${datum}, which is no information element`;
  }
  for (const [processor, { produces, adopted = [] }] of processors.entries()) {
    for (const datum of produces) if (datum >= data) yield `p${processor} produces d${datum}, which does not exist`;
    for (const datum of adopted)
      if (!produces.includes(datum)) yield `p${processor} has adopted d${datum}, and does not produce it`;
  }
  const produced = new Set(processors.flatMap(({ produces }) => produces));
  for (const datum of count(data)) if (!produced.has(datum)) yield `no processor produces d${datum}`;
  for (const [place, check] of checks.entries()) {
    const fault = checkFault(plan, check);
    if (fault !== undefined) yield `c${place} ${fault}`;
  }
}

/** Reads a plan, and verifies again all that it claims, since it may have been edited. */
export function readCheckPlan(path: string): CheckPlan {
  const plan = parseStamped(readText(path), path, CHECK_PLAN_FORMAT, 'Give one that plan checks -o wrote.');
  const [fault] = faultsOf(plan);
  if (fault !== undefined) throw new UsageError(`${path}: ${fault}.`);
  return verified(plan, path);
}

/** One datum, processor or check a line, so that it can be edited. */
export function checkPlanText(plan: CheckPlan): string {
  const fields = Object.entries({ ...STAMP, ...plan }).map(([key, value]) => {
    const items = Array.isArray(value) ? value.map((item) => `    ${JSON.stringify(item)}`) : undefined;
    return `  "${key}": ${items ? `[\n${items.join(',\n')}\n  ]` : JSON.stringify(value)}`;
  });
  return `{\n${fields.join(',\n')}\n}\n`;
}

/** A line for each processor, with the numbers of its data. */
export function readProduction(path: string): number[][] {
  const rows = textRows(readText(path));
  if (rows.length === 0) throw new UsageError(`${path}: it holds no processors.`);
  return rows.map(({ line, cells }) =>
    cells.map((cell, column) => {
      const datum = wholeNumberIn(cell.replace(/^d/, ''));
      if (datum !== undefined) return datum;
      throw new UsageError(
        `${path}, row ${line}, column ${column + 1}: ${quote(cell)} is no number of a datum.\n` +
          'Each line lists the data of one processor, such as 0,1, with no title or header.',
      );
    }),
  );
}
