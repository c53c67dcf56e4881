import { at, count, groupBy } from '../../../base/index.js';
import { anyOf, concat, LOW, select, stored, type Module, type Value } from '../../../hdl/index.js';
import { Part, type Monitor } from '../../../hdl/signals/index.js';
import { driveLanes, streamNamed } from '../../../shell/index.js';
import { canDegrade, type Fabric } from './fabric.js';
import { halvesOf, resultRows, type ResultRow } from './inspector.js';
import { routingAt } from './routes.js';
import { beatWires, REPAIR, resultWire } from './signals.js';

/** The same beat's word from the first pass. */
function ofFirstPass(m: Part, fabric: Fabric, word: Value): Value {
  const when = m.read(REPAIR.stashes);
  if (fabric.block === 1) return stored(m, 'stash', word, when);
  const [memory, beat] = [m.memory('stash', word.type, fabric.block), m.read(beatWires(fabric).beat)];
  memory.write(beat, word, { when });
  return memory.read(beat);
}

/** Stores a failed beat, and flags the jobs whose results differ on the rerun. */
function differences(m: Part, { jobs }: Fabric, rows: readonly ResultRow[]): Value {
  const differs = count(jobs).map((job) => {
    const shown = concat(rows.map((row) => at(row.jobs, job)));
    const witness = m.register(`witness_${job}`, shown.type, { reset: 'none', role: 'checker' });
    return witness.set(shown, { when: m.read(REPAIR.witnesses) }).ne(shown);
  });
  return concat(differs);
}

/** Puts the results on the ports, from one pass or from two. Their parity covers them from the check to here. */
export function merger(fabric: Fabric, monitor: Monitor): Module {
  const { layout, sums, digits, passJobs } = fabric;
  const m = new Part('merger', 'Joins the passes of a degraded core, and compares reruns.', 'output');
  const rows = resultRows(fabric, (stream, row) =>
    count(fabric.jobs).map((job) => m.read(resultWire(stream, row, job))),
  );
  const halves = halvesOf(fabric, rows);
  const parities = m.read(beatWires(fabric).parities);
  const [lower, upper] = halves.map((half, index) => concat([half, parities.bit(index)])) as [Value, Value?];
  const halved = routingAt(m, fabric).halved();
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
  for (const [name, ofStream] of groupBy(merged, (row) => row.name))
    driveLanes(
      m,
      streamNamed(layout, name),
      ofStream.flatMap((row) => row.lanes),
    );
  const flipped = anyOf([lower.parity(), upper ? select(halved, stashed.parity(), upper.parity()) : LOW]);
  m.drive(beatWires(fabric).differs, differences(m, fabric, rows));
  monitor.check(m, 'merger', [m.read(REPAIR.offers).and(flipped)]);
  return m.finish();
}
