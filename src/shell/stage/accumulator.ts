import { CodedWords, type Hardening } from '../../array/index.js';
import { at, count } from '../../base/index.js';
import { bitsFor, bool, gated, incremented, select, stored, uint } from '../../hdl/index.js';
import type { Module, Type } from '../../hdl/index.js';
import { bundle, Part, qualified, signal, type Signal } from '../../hdl/signals/index.js';
import type { StreamLayout, Summing } from '../packets.js';
import { operandAt, type Flow } from './flow.js';
import type { Stage } from './stage.js';

interface StoreWires
  extends Readonly<Record<'reads' | 'uses' | 'writes', Signal<1>>>, Readonly<Record<'read_row' | 'write_row', Signal>> {
  readonly lanes: readonly Readonly<Record<'sum' | 'earlier', Signal>>[];
}

function rowType({ maxBeats }: Summing): Type {
  return uint(bitsFor(maxBeats + 1));
}

/** Between the stage's logic and its store. A sum means something only when it is written. */
function storeWires({ raw, type, others }: Stage, summing: Summing): StoreWires {
  const row = rowType(summing);
  const wires = bundle('store', { reads: bool, read_row: row, uses: bool, writes: bool, write_row: row });
  const types = [type, ...others.map((flag) => flag.type)].flatMap((held) => count(raw.lanes).map(() => held));
  const lanes = types.map((held, lane) => ({
    sum: qualified(signal(`store:sum_${lane}`, held), wires.writes),
    earlier: signal(`store:earlier_${lane}`, held),
  }));
  return { ...wires, lanes };
}

/** The sums so far. It is coded, and not copied with the rest of the stage, since it is by far the largest part. */
export function sumStore(stage: Stage, summing: Summing, hardening: Hardening): Module {
  const m = new Part('store', `The sums of ${stage.raw.name} over the jobs so far.`, 'output');
  const [wires, words] = [storeWires(stage, summing), new CodedWords(m, hardening, 'store')];
  wires.lanes.forEach(({ sum, earlier }, lane) => {
    const name = `lane_${lane}`;
    const word = words.encoded(name, m.read(sum));
    const memory = m.memory(name, word.type, Math.max(2, summing.maxBeats));
    memory.write(m.read(wires.write_row), word, { when: m.read(wires.writes) });
    const read = stored(m, name, memory.read(m.read(wires.read_row)), m.read(wires.reads));
    m.drive(
      earlier,
      words.decoded(name, read, sum.type, () => m.read(wires.uses)),
    );
  });
  words.report();
  return m.finish();
}

/** Adds each job's beats to those of the jobs before, and lets only the last job's go on. */
export function accumulated(m: Part, flow: Flow, stage: Stage, summing: Summing, port: StreamLayout): Flow {
  const [{ type }, wires] = [stage, storeWires(stage, summing)];
  const { maxJobs, maxBeats } = summing;
  const jobs = operandAt(m, port);
  const wanted = at(jobs.lanes, 0).named('jobs_wanted');
  const place = m.group('The job within a sum, the row within that job, and the rows that the job before had.');
  const [job, row] = [place.register('job', port.type), place.register('row', rowType(summing))];
  const rowsBefore = place.register('rows_before', uint(bitsFor(maxBeats + 2)));
  const [isFinal, isLater, fits] = [
    job.add(1).ge(wanted).named('is_final'),
    job.any(),
    row.ne(maxBeats).named('row_fits'),
  ];

  const marks = m.group('The marks of the beat that is being added.');
  const [held, heldFinal, heldLast] = [
    marks.register('held', bool),
    marks.register('held_final', bool),
    marks.register('held_last', bool),
  ];
  const [heldUses, heldRow] = [marks.register('held_uses', bool), marks.register('held_row', row.type)];
  const addends = flow.lanes.map((lane, index) => m.register(`addend_${index}`, lane.type, { reset: 'none' }));
  const sums = addends.map((addend, lane) => {
    const earlier = gated(m.read(at(wires.lanes, lane).earlier), heldUses);
    return lane < stage.raw.lanes ? addend.add(earlier).wrap(type) : addend.or(earlier);
  });
  const writes = held.and(heldFinal.not()).named('writes');
  const valid = held.and(heldFinal).named('sum_valid');

  const close: Flow['close'] = (ready) => {
    const when = valid.not().or(ready).named('sum_free');
    // Jobs of one beat would read a row in the cycle in which it is written.
    const accepts = when
      .and(jobs.present)
      .and(writes.and(heldRow.eq(row)).not())
      .named('accepts');
    const take = accepts.and(flow.valid).named('take_addend');
    const endsJob = take.and(flow.last).named('ends_job');
    flow.close(accepts);
    jobs.close(endsJob.and(isFinal), flow.last);
    job.set(select(isFinal, 0, incremented(job)), { when: endsJob });
    row.set(select(flow.last, 0, row.add(fits).wrap(row.type)), { when: take });
    rowsBefore.set(row.add(1).wrap(rowsBefore.type), { when: endsJob });

    held.set(take, { when });
    heldFinal.set(isFinal, { when: take });
    heldLast.set(flow.last, { when: take });
    heldUses.set(take.and(isLater).and(fits).and(row.lt(rowsBefore)), { when });
    heldRow.set(row, { when: take });
    addends.forEach((addend, lane) => addend.set(at(flow.lanes, lane), { when }));

    m.raise('malformed', take.and(wanted.eq(0).or(isLater.and(fits).and(flow.last.xor(row.add(1).eq(rowsBefore))))));
    m.raise('overflow', take.and(wanted.gt(maxJobs).or(fits.not().and(isLater.or(isFinal.not())))));
    m.drive(wires.reads, when);
    m.drive(wires.read_row, row);
    m.drive(wires.uses, heldUses);
    m.drive(wires.writes, writes.and(heldRow.ne(maxBeats)));
    m.drive(wires.write_row, heldRow);
    wires.lanes.forEach(({ sum }, lane) => m.drive(sum, at(sums, lane)));
  };
  return { valid, last: heldLast, lanes: sums, close };
}
