import type { Monitor } from '../../array/alarms.js';
import { joinLanes, streamNamed } from '../../array/layout.js';
import { at, count, groupBy } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf, LOW } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { concat, select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { canDegrade } from './fabric.js';
import type { Fabric } from './fabric.js';
import { halvesOf, resultRows } from './inspector.js';
import type { ResultRow } from './inspector.js';
import { resultKey } from './keys.js';
import { settingAt } from './routes.js';

/** Counts the results of a pass. */
export function beatType({ block }: Fabric): Type {
  return uint(Math.max(1, bitsFor(block)));
}

/** A word as it was in the first pass, for the same beat. */
function ofFirstPass(m: Part, fabric: Fabric, word: Value): Value {
  const when = m.flag('stashes');
  if (fabric.block === 1) return m.register('stash', word.type, { reset: 'none' }).set(word, { when });
  const [memory, beat] = [m.memory('stash', word.type, fabric.block), m.read('beat', beatType(fabric))];
  memory.write(beat, word, { when });
  return memory.read(beat);
}

/** Keeps a beat that was wrong, and says which of its jobs differ from those now shown. */
function differences(m: Part, { jobs }: Fabric, rows: readonly ResultRow[]): Value {
  const differs = count(jobs).map((job) => {
    const shown = concat(rows.map((row) => at(row.jobs, job)));
    const witness = m.register(`witness_${job}`, shown.type, { reset: 'none', role: 'checker' });
    return witness.set(shown, { when: m.flag('witnesses') }).ne(shown);
  });
  return concat(differs);
}

/** Puts the results on the ports, from one pass or from two. Their parity covers them from the check to here. */
export function merger(fabric: Fabric, monitor: Monitor): Module {
  const { layout, sums, digits, passJobs } = fabric;
  const m = new Part('merger', { role: 'output', about: 'Joins the passes of a degraded core, and compares reruns.' });
  const rows = resultRows(fabric, (stream, row) =>
    count(fabric.jobs).map((job) => m.read(resultKey(stream, row, job), stream.type)),
  );
  const halves = halvesOf(fabric, rows);
  const parities = m.read('parities', uint(halves.length));
  const [lower, upper] = halves.map((half, index) => concat([half, parities.bit(index)])) as [Value, Value?];
  const halved = settingAt(m, fabric).halved();
  const stashed = canDegrade(fabric) ? ofFirstPass(m, fabric, lower) : lower;

  const half = passJobs - digits;
  let start = 0;
  const merged = rows.map(({ stream: { name, type }, jobs }) => {
    const early = (column: number): Value => {
      const low = start + (column - half) * type.width;
      return stashed.bits(low + type.width - 1, low).as(type);
    };
    const lanes = jobs
      .slice(digits, digits + sums.columns)
      .map((lane, column) => (column < half ? lane : select(halved, early(column), lane)));
    start += half * type.width;
    return { name, lanes };
  });
  const ports = [...groupBy(merged, ({ name }) => name)].map(([name, ofStream]): [string, Value] => {
    const port = streamNamed(layout, name);
    const lanes = ofStream.flatMap((row) => row.lanes);
    return [`${port.port}_tdata`, joinLanes(port, lanes)];
  });
  const flipped = anyOf([lower.parity(), upper ? select(halved, stashed.parity(), upper.parity()) : LOW]);
  const alarm = m.register('alarm', bool, { role: 'checker' });
  return m.finish({
    ...Object.fromEntries(ports),
    differs: differences(m, fabric, rows),
    [monitor.key('fault', 'merger')]: alarm.set(m.flag('offers').and(flipped).or(monitor.test(m, 'merger'))),
  });
}
