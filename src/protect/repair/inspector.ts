import { outputStage } from '../../array/floorplan.js';
import { streamLayout } from '../../array/layout.js';
import { Outlet } from '../../array/shell/collector.js';
import { carry } from '../../array/shell/strobes.js';
import { at, chunks, count } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf, LOW, orTree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { uint } from '../../hdl/type.js';
import { concat } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { outputsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import { addend, stagedSum } from '../columns/staged.js';
import { canDegrade, CHECK_LEVELS, termsOf } from './fabric.js';
import type { Fabric } from './fabric.js';
import { resultKey } from './keys.js';
import { gathered, settingAt } from './routes.js';

/** One row of an output's lanes, with a value for each job. */
export interface ResultRow {
  readonly stream: Stream;
  readonly row: number;
  readonly jobs: readonly Value[];
}

export function resultRows({ sums }: Fabric, valuesOf: (stream: Stream, row: number) => Value[]): ResultRow[] {
  return outputsOf(sums.array.kernel).flatMap((stream) =>
    count(streamLayout(sums.array, stream).lanes / sums.columns).map((row) => ({
      stream,
      row,
      jobs: valuesOf(stream, row),
    })),
  );
}

/** The results that one pass gives, and then the rest, if there are more. Each half has a parity bit. */
export function halvesOf(fabric: Fabric, rows: readonly ResultRow[]): Value[] {
  const { digits, passJobs } = fabric;
  const word = (from: number, to?: number): Value => concat(rows.flatMap(({ jobs }) => jobs.slice(from, to)));
  return [word(digits, passJobs), ...(canDegrade(fabric) ? [word(passJobs)] : [])];
}

/** Brings the columns' results back into the order of the jobs, and checks them before the commit point. */
export function inspector(fabric: Fabric): Module {
  const { array, shell, spoilt, columns } = fabric;
  const m = new Part('inspector', { role: 'output', about: 'Gathers the results of the jobs, and checks their sum.' });
  const leading = at(outputsOf(shell.kernel), 0);
  const outlet = new Outlet(m, array, leading);
  const [last, { move }] = [outputStage(array, leading), outlet];
  const first = last - array.holdBack + 1;
  const byJob = (stream: Stream, row: number): Value[] => {
    const lined = at(chunks(outlet.results(stream), columns), row).map(({ value, stage }, column) =>
      carry(m, `${stream.name}_${row}_column_${column}`, value, stage, first - 1, move),
    );
    return gathered(fabric, settingAt(m, fabric), lined).map((value, job) =>
      carry(m, resultKey(stream, row, job), value.wrap(stream.type), first - 1, first, move),
    );
  };
  const rows = resultRows(fabric, byJob);

  const misses = rows.map(({ stream, jobs }) => {
    const addends = jobs.flatMap((value, job) => {
      const whole = value.as(uint(value.type.width));
      const terms = termsOf(fabric, job).filter(({ shift }) => shift < whole.type.width);
      return terms.map(({ shift, negative }) => ({ item: addend(whole.shl(shift), negative), stage: first }));
    });
    const schedule = { to: last - 1, levels: CHECK_LEVELS, type: uint(stream.type.width), move };
    return stagedSum(m, 'residual', addends, schedule).any();
  });
  const flagged = rows.flatMap(({ stream, row }) => (spoilt && stream === at(rows, 0).stream ? row : []));
  const flags = spoilt && orTree(flagged.map((row) => concat(byJob(spoilt, row))));
  const late = flags ? carry(m, 'spoilt_jobs', flags, first, last - 1, move) : LOW;
  const results = rows.flatMap(({ stream, row, jobs }) =>
    jobs.map((value, job): [string, Value] => {
      const key = resultKey(stream, row, job);
      return [key, outlet.commit(key, value, first)];
    }),
  );
  return m.finish({
    ...Object.fromEntries(results),
    parities: outlet.commit('parities', concat(halvesOf(fabric, rows).map((half) => half.parity())), first),
    wrong: outlet.commit('wrong', anyOf([...misses, late.any()]), last - 1),
    ...(spoilt && { spoilt_jobs: outlet.commit('spoilt_jobs', late, last - 1) }),
  });
}
