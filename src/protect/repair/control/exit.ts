import { at } from '../../../base/collections.js';
import type { Dictionary } from '../../../base/collections.js';
import type { Part } from '../../../hdl/assemble.js';
import { allOf, HIGH, LOW } from '../../../hdl/logic.js';
import { bitsFor, bool, uint } from '../../../hdl/type.js';
import { concat, select } from '../../../hdl/value.js';
import type { Bit, Value } from '../../../hdl/value.js';
import { outputsOf } from '../../../kernel/kernel.js';
import { canDegrade } from '../fabric.js';
import type { Fabric } from '../fabric.js';
import { innerSignal } from '../keys.js';
import { beatType } from '../merger.js';
import { rowsOf } from './entry.js';
import type { Entry } from './entry.js';
import { setUnlessFlushed } from './issue.js';
import type { Mode } from './issue.js';
import type { Ring } from './ring.js';

/** What becomes of the beat at the commit point. */
export interface Exit {
  readonly signals: Dictionary<Value>;
  readonly shows: Bit;
  /** Its pass, and its place in that. */
  readonly position: Value;
  readonly fails: Bit;
  readonly delivers: Bit;
  /** Entries are still being freed, so a replay would start too early. */
  readonly retiring: Bit;
}

/** Offers a beat on every output, and says when all have taken it. */
function offered(m: Part, { layout }: Fabric, offers: Bit, last: Bit): { signals: Dictionary<Value>; taken: Bit } {
  const ports = outputsOf(layout).map(({ name, port }, _, all) => ({
    port,
    ready: m.flag(`${port}_tready`),
    gone: all.length > 1 ? m.register(`${name}_gone`, bool) : undefined,
  }));
  const taken = offers.and(allOf(ports.map(({ ready, gone = LOW }) => ready.or(gone)))).named('delivers');
  const signals = ports.flatMap(({ port, ready, gone }): [string, Value][] => {
    gone?.set(taken.not(), { when: taken.or(offers.and(ready)) });
    return [
      [`${port}_tvalid`, offers.and((gone ?? LOW).not())],
      [`${port}_tlast`, offers.and(last)],
    ];
  });
  return { signals: Object.fromEntries(signals), taken };
}

/** After a job's last result, its entries are freed one in each cycle, as fast as new ones can come. */
function retiringJobs(m: Part, { log }: Ring, finishes: Bit, isLast: Bit): Bit {
  const jobs = m.register('finished_jobs', uint(bitsFor(log.depth + 1)));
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
  const inner = at(outputsOf(layout), 0);
  const [valid, last] = [m.flag(innerSignal(inner, 'tvalid')), m.flag(innerSignal(inner, 'tlast'))];
  const [beat, isSecond] = [m.register('beat', beatType(fabric)), m.register('second_pass', bool)];
  const shows = valid.and(mode.flush.not()).named('shows');
  const upper = mode.halved.and(isSecond.not());
  // A replay gives a whole packet, of which the consumer may have the start.
  const delivered = drains && fabric.block > 1 ? m.register('delivered', beat.type) : undefined;
  const judges = shows.and(mode.probing.not()).and(delivered ? beat.ge(delivered) : HIGH);
  const passes = judges.and(m.flag('wrong').not()).named('passes');
  const offers = passes.and(upper.not()).named('offers');
  const oldest = door.marksAt(paced.base);
  const { signals, taken } = offered(m, fabric, offers, drains ? last : oldest.last);

  const ready = offers.not().or(taken);
  const nextBeat = select(last, 0, beat.add(1).wrap(beat.type));
  setUnlessFlushed(beat, mode, 0, nextBeat, shows.and(ready));
  setUnlessFlushed(isSecond, mode, 0, upper, shows.and(ready).and(last));
  delivered?.set(nextBeat, { when: taken });
  const retires = drains ? retiringJobs(m, paced, taken.and(last), oldest.last) : taken;
  paced.base.set(paced.after(paced.base), { when: retires });
  held?.base.set(held.after(held.base, rowsOf(held)), { when: retires.and(oldest.last).and(oldest.keeps.not()) });
  return {
    signals: {
      ...signals,
      offers,
      [innerSignal(inner, 'tready')]: ready,
      ...(canDegrade(fabric) && { stashes: passes.and(upper), ...(fabric.block > 1 && { beat }) }),
    },
    shows,
    position: concat([beat, isSecond]),
    fails: judges.and(m.flag('wrong')).named('fails'),
    delivers: taken,
    retiring: drains ? retires : LOW,
  };
}
