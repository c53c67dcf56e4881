import { at, count } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf, gated } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { alarmKey } from '../alarms.js';
import type { Hardening } from '../hardening.js';
import type { StreamLayout, Summing } from '../layout.js';
import { operandAt } from './flow.js';
import type { Flow, Section } from './flow.js';
import type { Stage } from './stage.js';

const KEYS = {
  reads: 'store:reads',
  readRow: 'store:read_row',
  uses: 'store:uses',
  writes: 'store:writes',
  writeRow: 'store:write_row',
  sum: (lane: number): string => `store:sum_${lane}`,
  earlier: (lane: number): string => `store:earlier_${lane}`,
};

function rowType({ maxBeats }: Summing): Type {
  return uint(bitsFor(maxBeats + 1));
}

/** A sum for the store means something only when it is written. */
export function storeQualifiers({ raw }: Stage): Dictionary<string> {
  return Object.fromEntries(count(raw.lanes).map((lane) => [KEYS.sum(lane), KEYS.writes]));
}

/** The sums so far. It is coded, and not copied with the rest of the stage, since it is by far the largest part. */
export function store({ raw, type }: Stage, summing: Summing, hardening: Hardening | undefined): Module {
  const m = new Part('store', { role: 'output', about: `The sums of ${raw.name} over the jobs so far.` });
  const [readRow, writeRow] = [m.read(KEYS.readRow, rowType(summing)), m.read(KEYS.writeRow, rowType(summing))];
  const code = hardening?.code(type);
  const lanes = count(raw.lanes).map((lane) => {
    const [name, sum] = [`lane_${lane}`, m.read(KEYS.sum(lane), type)];
    const word = code?.encode(m, name, sum) ?? sum;
    const memory = m.memory(name, word.type, Math.max(2, summing.maxBeats));
    memory.write(writeRow, word, { when: m.flag(KEYS.writes) });
    const read = m.register(name, word.type, { reset: 'none' }).set(memory.read(readRow), { when: m.flag(KEYS.reads) });
    return { read, decoded: code?.decode(m, name, read) };
  });
  const found = (kind: 'fixed' | 'failed'): Value<1>[] => [
    m.flag(KEYS.uses).and(anyOf(lanes.flatMap(({ decoded }) => decoded?.[kind] ?? []))),
  ];
  return m.finish({
    ...Object.fromEntries(lanes.map(({ read, decoded }, lane) => [KEYS.earlier(lane), decoded?.value ?? read])),
    ...hardening?.report(m, 'store', { fixed: found('fixed'), failed: found('failed') }),
  });
}

/** Adds each job's beats to those of the jobs before, and lets only the last job's go on. */
export function accumulated(section: Section, flow: Flow, { type }: Stage, summing: Summing, port: StreamLayout): Flow {
  const { m, outputs, malformed } = section;
  const { maxJobs, maxBeats } = summing;
  const jobs = operandAt(section, port);
  const wanted = at(jobs.lanes, 0).named('jobs_wanted');
  const [job, row] = [m.register('job', port.type), m.register('row', rowType(summing))];
  const rowsBefore = m.register('rows_before', uint(bitsFor(maxBeats + 2)));
  const [isFinal, isLater, fits] = [
    job.add(1).ge(wanted).named('is_final'),
    job.any(),
    row.ne(maxBeats).named('row_fits'),
  ];

  const [held, heldFinal, heldLast] = [
    m.register('held', bool),
    m.register('held_final', bool),
    m.register('held_last', bool),
  ];
  const [heldUses, heldRow] = [m.register('held_uses', bool), m.register('held_row', row.type)];
  const addends = flow.lanes.map((lane, index) => m.register(`addend_${index}`, lane.type, { reset: 'none' }));
  const sums = addends.map((addend, lane) => addend.add(gated(m.read(KEYS.earlier(lane), type), heldUses)).wrap(type));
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
    job.set(select(isFinal, 0, job.add(1).wrap(job.type)), { when: endsJob });
    row.set(select(flow.last, 0, row.add(fits).wrap(row.type)), { when: take });
    rowsBefore.set(row.add(1).wrap(rowsBefore.type), { when: endsJob });

    held.set(take, { when });
    heldFinal.set(isFinal, { when: take });
    heldLast.set(flow.last, { when: take });
    heldUses.set(take.and(isLater).and(fits).and(row.lt(rowsBefore)), { when });
    heldRow.set(row, { when: take });
    addends.forEach((addend, lane) => addend.set(at(flow.lanes, lane), { when }));

    malformed.push(take.and(wanted.eq(0).or(isLater.and(fits).and(flow.last.xor(row.add(1).eq(rowsBefore))))));
    Object.assign(outputs, {
      [alarmKey('overflow')]: take.and(wanted.gt(maxJobs).or(fits.not().and(isLater.or(isFinal.not())))),
      [KEYS.reads]: when,
      [KEYS.readRow]: row,
      [KEYS.uses]: heldUses,
      [KEYS.writes]: writes.and(heldRow.ne(maxBeats)),
      [KEYS.writeRow]: heldRow,
      ...Object.fromEntries(sums.map((sum, lane) => [KEYS.sum(lane), sum])),
    });
  };
  return { valid, last: heldLast, lanes: sums, close };
}
