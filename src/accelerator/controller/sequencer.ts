import { keyed } from '../../base/index.js';
import {
  allOf,
  anyOf,
  bitsFor,
  bool,
  gated,
  incremented,
  select,
  uint,
  type Bit,
  type Module,
} from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { DESCRIPTOR_BYTES } from '../descriptor.js';
import type { Geometry } from '../geometry.js';
import { LAYER_OPERATION } from '../layer.js';
import { codeOf, RESULT } from '../registers.js';
import { EVENTS, FINISHED, OUTCOME, PHASE, TASK, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';
import { placed } from './bytes.js';
import { decoded } from './decoder.js';

/** After a fault, counts off the tiles that were written before it. */
function skipped(m: Part, geometry: Geometry, isSeeking: Bit): Bit {
  const written = m.read(wiresOf(geometry).written);
  const passed = m.group('The tiles that have been passed over.').register('skipped', written.type);
  const isThere = passed.eq(written).named('has_skipped');
  const skips = isSeeking.and(isThere.not());
  passed.set(incremented(passed), { when: skips });
  m.drive(PHASE.skips, skips);
  return isThere;
}

const STEPS = ['idle', 'asking', 'reading', 'checking', 'starting', 'seeking', 'working', 'ended'] as const;

/** It does one descriptor. The supervisor resets it, with all else in the datapath, before the next. */
export function sequencer(geometry: Geometry): Module {
  const m = new Part('sequencer', 'Fetches a descriptor, checks it, and sets the other parts to work.');
  const [{ descriptor: segment }, address] = [wiresOf(geometry).segments, m.read(TASK.address)];
  const state = m.group(
    `The step, from 0 up: ${STEPS.join(', ')}. Whether the descriptor is a layer's. And how it has ended, or 0.`,
  );
  const [step, isLayer] = [state.register('step', uint(bitsFor(STEPS.length))), state.register('layer', bool)];
  const result = state.register('result', RESULT);
  const is = keyed(STEPS, (name) => step.eq(STEPS.indexOf(name)).named(`is_${name}`));
  const { job, malformed, misaligned } = decoded(m, geometry, isLayer, is.checking);
  const [begins, hasCome] = [is.idle.and(m.read(TASK.go)), is.reading.and(arrivalFor(m, geometry, 'descriptor').ends)];
  const readsOn = allOf([hasCome, isLayer.not(), job.operation.eq(LAYER_OPERATION)]).named('reads_second_half');

  const endings = {
    malformed: is.checking.and(malformed).or(m.read(EVENTS.badShift)),
    misaligned: is.checking.and(misaligned).or(begins.and(address.bits(bitsFor(DESCRIPTOR_BYTES) - 1, 0).any())),
    done: is.working.and(m.read(FINISHED)),
  };
  const stops = allOf([anyOf(Object.values(endings)), is.ended.not()]).named('stops');
  const code = select(
    endings.malformed,
    codeOf('malformed'),
    select(endings.misaligned, codeOf('misaligned'), codeOf('done')),
  );
  result.set(code, { when: stops });
  const advances = anyOf([
    begins,
    is.asking.and(m.read(segment.ready)),
    hasCome,
    is.checking,
    is.starting,
    geometry.tries === undefined ? is.seeking : is.seeking.and(skipped(m, geometry, is.seeking)),
  ]);
  const next = select(stops, STEPS.indexOf('ended'), select(readsOn, STEPS.indexOf('asking'), incremented(step)));
  step.set(next, { when: stops.or(advances) });
  isLayer.set(1, { when: readsOn });

  offer(m, segment, is.asking, {
    address: isLayer.shl(bitsFor(DESCRIPTOR_BYTES)),
    bytes: DESCRIPTOR_BYTES,
    last: 1,
    checks: isLayer,
  });
  offer(m, OUTCOME, is.ended, { result, next: placed(job.next, gated(address, isLayer.and(job.next.any()))) });
  m.drive(PHASE.starts, is.starting);
  m.drive(PHASE.works, is.working);
  return m.finish();
}
