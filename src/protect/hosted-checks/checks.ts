import { alarmKey } from '../../array/alarms.js';
import { laneCells, resultStage } from '../../array/floorplan.js';
import { streamLayout } from '../../array/layout.js';
import { Outlet } from '../../array/shell/collector.js';
import { lanesAtPort } from '../../array/shell/feeder.js';
import { token } from '../../array/shell/strobes.js';
import { at, cached, chunks, count, get } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { STICKY } from '../../hdl/reports.js';
import { allOf, anyOf, gated, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { concat } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { outputsOf } from '../../kernel/kernel.js';
import { dataOf } from '../../planning/checks/system.js';
import type { CheckPlan } from '../../planning/checks/system.js';
import { mismatch } from '../checksum/audit.js';
import { addend } from '../columns/staged.js';
import { columnOf, redundantKey } from './processors.js';
import type { Hosted } from './processors.js';

/** One row of an output's lanes at its port, with a value for each datum. */
interface Row {
  readonly valid: Bit;
  readonly type: Type;
  readonly data: readonly Value[];
}

function rowsAtPorts(m: Part, { array, columns, plan }: Hosted): Row[] {
  return outputsOf(array.kernel).flatMap((stream) => {
    const [layout, outlet, { type }] = [streamLayout(array, stream), new Outlet(m, array, stream), stream];
    const cells = chunks(laneCells(array, stream), columns);
    return chunks(lanesAtPort(m, layout), columns).map((lanes, row) => {
      const stage = at(at(cells, row), 0).offset + resultStage(array);
      const sums = count(plan.redundant.length).map((sum) => {
        const key = redundantKey(stream, columns + sum, row);
        return outlet.commit(key, m.read(key, type), stage);
      });
      return { valid: m.flag(`${layout.port}_tvalid`), type, data: [...lanes, ...sums] };
    });
  });
}

/** Every check takes as long as the largest, so that a beat's verdicts come together. */
function checker(rows: readonly Row[], terms: number, group: number): Module {
  const m = new Part('check', { role: 'checker', about: 'Compares some data with their sum, which is the last.' });
  const misses = rows.map(({ type }, row) => {
    const addends = count(terms).map((term) => ({
      item: addend(m.read(`row_${row}_term_${term}`, type), term === terms - 1),
      stage: 0,
    }));
    const validAt = token(m, `row_${row}_valid`, m.flag(`row_${row}_valid`), 0, () => HIGH);
    return mismatch(m, addends, { bits: type.width, threshold: 0n }, validAt, group);
  });
  return m.finish({ fails: m.register('fails', bool).set(anyOf(misses)) });
}

/** The same rule as `accused`, which the host may use on `check_results`. */
function accusations({ checks, processors }: CheckPlan, verdicts: readonly Bit[]): Value {
  const basic = checks.flatMap((check, index) =>
    check.basic ? { ...check, data: dataOf(check), fails: at(verdicts, index) } : [],
  );
  const bits = processors.map(({ produces }, processor) => {
    const others = basic.filter(({ host }) => host !== processor);
    const left = produces.map((datum) => ({
      datum,
      isSuspect: allOf(others.flatMap(({ data, fails }) => (data.includes(datum) ? fails : []))),
    }));
    const feeds = (data: readonly number[]): Bit =>
      anyOf(left.flatMap(({ datum, isSuspect }) => (data.includes(datum) ? isSuspect : [])));
    return allOf([feeds(produces), ...others.map(({ data, fails }) => fails.not().or(feeds(data)))]);
  });
  return gated(concat(bits), anyOf(basic.map(({ fails }) => fails)));
}

/** Each check sits in its host, and looks at the results as they leave. */
export function checks(hosted: Hosted): Module {
  const { plan } = hosted;
  const m = new Part('checks', {
    role: 'checker',
    about: 'The checks of a plan, and the diagnosis of their verdicts.',
  });
  const rows = rowsAtPorts(m, hosted);
  const group = Math.max(...plan.checks.map((check) => dataOf(check).length));
  const checkers = new Map<number, Module>();
  const verdicts = plan.checks.map((check, index) => {
    const data = dataOf(check);
    const kind = cached(checkers, data.length, () => checker(rows, data.length, group));
    const links = rows.flatMap(({ valid, data: values }, row): [string, Value][] => [
      [`row_${row}_valid`, valid],
      ...data.map((datum, term): [string, Value] => [`row_${row}_term_${term}`, at(values, datum)]),
    ]);
    const { site } = at(columnOf(hosted, check.host).cells, 0);
    return get(m.attach(`c${index}`, kind, site).link(Object.fromEntries(links)).outputs, 'fails').as(bool);
  });
  return m.finish({
    [alarmKey('fault')]: anyOf(verdicts),
    [`${STICKY}check_results`]: concat(verdicts),
    [`${STICKY}faulty_processors`]: accusations(plan, verdicts),
  });
}
