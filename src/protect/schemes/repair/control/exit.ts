import { at } from '../../../../base/index.js';
import { allOf, bitsFor, bool, concat, HIGH, incremented, LOW, select, uint } from '../../../../hdl/index.js';
import type { Bit, Value } from '../../../../hdl/index.js';
import type { Part } from '../../../../hdl/signals/index.js';
import { outputsOf } from '../../../../kernel/index.js';
import { axisOf } from '../../../../shell/index.js';
import { canDegrade, type Fabric } from '../fabric.js';
import { arrayPort, beatType, beatWires, REPAIR } from '../signals.js';
import { rowsOf, type Entry } from './entry.js';
import { setUnlessFlushed, type Mode } from './issue.js';
import type { Ring } from './ring.js';

export interface Exit {
  readonly shows: Bit;
  /** Its pass, and its place in that. */
  readonly position: Value;
  readonly fails: Bit;
  readonly delivers: Bit;
  /** Entries are still being freed, so a replay would start too early. */
  readonly retiring: Bit;
}

/** Offers a beat on every output, and says when all have taken it. */
function offered(m: Part, { layout }: Fabric, offers: Bit, last: Bit): Bit {
  const state = m.group('For each output, whether it has taken the beat on offer.');
  const ports = outputsOf(layout).map((port, _, all) => ({
    axis: axisOf(port),
    gone: all.length > 1 ? state.register(`${port.name}_gone`, bool) : undefined,
  }));
  const taken = offers.and(allOf(ports.map(({ axis, gone = LOW }) => m.read(axis.ready).or(gone)))).named('delivers');
  for (const { axis, gone } of ports) {
    gone?.set(taken.not(), { when: taken.or(offers.and(m.read(axis.ready))) });
    m.drive(axis.valid, offers.and((gone ?? LOW).not()));
    m.drive(axis.last, offers.and(last));
  }
  return taken;
}

/** After a job's last result, its entries are freed one in each cycle, as fast as new ones can come. */
function retiringJobs(m: Part, { log }: Ring, finishes: Bit, isLast: Bit): Bit {
  const jobs = m
    .group('Jobs whose results are out, and whose entries are still in the log.')
    .register('finished_jobs', uint(bitsFor(log.depth + 1)));
  const retiring = jobs.any().named('retiring');
  jobs.set(jobs.add(finishes).sub(retiring.and(isLast)).wrap(jobs.type));
  return retiring;
}

/** Lets out the beats that have passed their check, each once, and frees the entries that they came from. */
export function exit(
  m: Part,
  fabric: Fabric,
  door: Entry,
  [paced, held]: readonly [Ring, Ring | undefined],
  mode: Mode & { readonly probing: Bit },
): Exit {
  const { layout, drains } = fabric;
  const results = arrayPort(fabric, at(outputsOf(layout), 0));
  const [valid, last, wrong] = [m.read(results.valid), m.read(results.last), m.read(REPAIR.wrong)];
  const state = m.group(
    'The result at the commit point: its place in its pass, which pass, and how much of its packet is out.',
  );
  const [beat, isSecond] = [state.register('beat', beatType(fabric)), state.register('second_pass', bool)];
  const shows = valid.and(mode.flush.not()).named('shows');
  const upper = mode.halved.and(isSecond.not());
  // A replay repeats the whole packet, so beats that were already sent are skipped.
  const delivered = drains && fabric.block > 1 ? state.register('delivered', beat.type) : undefined;
  const counts = shows.and(mode.probing.not()).and(delivered ? beat.ge(delivered) : HIGH);
  const passes = counts.and(wrong.not()).named('passes');
  const offers = passes.and(upper.not()).named('offers');
  const oldest = door.marksAt(paced.base);
  const taken = offered(m, fabric, offers, drains ? last : oldest.last);

  const ready = offers.not().or(taken);
  const nextBeat = select(last, 0, incremented(beat));
  setUnlessFlushed(beat, mode, 0, nextBeat, shows.and(ready));
  setUnlessFlushed(isSecond, mode, 0, upper, shows.and(ready).and(last));
  delivered?.set(nextBeat, { when: taken });
  const retires = drains ? retiringJobs(m, paced, taken.and(last), oldest.last) : taken;
  paced.base.set(paced.after(paced.base), { when: retires });
  held?.base.set(held.after(held.base, rowsOf(held)), { when: retires.and(oldest.last).and(oldest.keeps.not()) });
  m.drive(REPAIR.offers, offers);
  m.drive(results.ready, ready);
  if (canDegrade(fabric)) m.drive(REPAIR.stashes, passes.and(upper));
  if (canDegrade(fabric) && fabric.block > 1) m.drive(beatWires(fabric).beat, beat);
  return {
    shows,
    position: concat([beat, isSecond]),
    fails: counts.and(wrong).named('fails'),
    delivers: taken,
    retiring: drains ? retires : LOW,
  };
}
