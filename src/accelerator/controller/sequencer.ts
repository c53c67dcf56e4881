import { at, count, keyed } from '../../base/index.js';
import {
  allOf,
  anyOf,
  bitsFor,
  bool,
  concat,
  constant,
  incremented,
  LOW,
  select,
  stored,
  uint,
} from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import { driveAll, offer, Part } from '../../hdl/signals/index.js';
import {
  DESCRIPTOR,
  DESCRIPTOR_BYTES,
  DESCRIPTOR_KEYS,
  DESCRIPTOR_VERSION,
  MATMUL_OPERATION,
  OUTPUTS,
} from '../descriptor.js';
import type { DescriptorKey } from '../descriptor.js';
import type { Geometry } from '../geometry.js';
import { codeOf, RESULT } from '../registers.js';
import { EVENTS, FINISHED, JOB, OUTCOME, PHASE, TASK, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';

type Job = Readonly<Record<DescriptorKey, Value>>;

/** Takes a descriptor's fields as its beats pass, and notes whether any other bit was set. */
function captured(m: Part, geometry: Geometry): { job: Job; hasStrayBits: Bit; ends: Bit } {
  const [{ busBytes }, arrival] = [geometry, arrivalFor(m, geometry, 'descriptor')];
  const data = concat(wiresOf(geometry).arrived.map((byte) => m.read(byte))).named('beat');
  const beats = count(DESCRIPTOR_BYTES / busBytes).map((beat) =>
    arrival.valid.and(arrival.beat.eq(beat)).named(`beat_${beat}`),
  );
  const state = m.group('The descriptor.');
  let used = 0n;
  const job = keyed(DESCRIPTOR_KEYS, (key) => {
    const { offset, type } = DESCRIPTOR[key];
    const low = 8 * (offset % busBytes);
    used |= ((1n << BigInt(type.width)) - 1n) << BigInt(8 * offset);
    return stored(state, key, data.bits(low + type.width - 1, low).as(type), at(beats, Math.floor(offset / busBytes)));
  });
  const strays = beats.map((isHere, beat) => {
    const reserved = BigInt.asUintN(8 * busBytes, ~used >> BigInt(8 * busBytes * beat));
    return reserved === 0n ? LOW : isHere.and(data.and(reserved).any());
  });
  const hasStrayBits = m.group('A reserved bit of the descriptor was set.').register('stray_bits', bool);
  return { job, hasStrayBits: hasStrayBits.set(hasStrayBits.or(anyOf(strays))), ends: arrival.endsLast };
}

function flawsOf(job: Job, isInt8: Bit, hasChannels: Bit): Record<'malformed' | 'misaligned', Bit> {
  const isOdd = (address: Value): Bit => address.bits(1, 0).any();
  const rowBytes = select(isInt8, job.n, job.n.shl(2));
  return {
    malformed: anyOf([
      job.operation.ne(MATMUL_OPERATION),
      job.version.ne(DESCRIPTOR_VERSION),
      job.output.ge(OUTPUTS.length),
      ...[job.m, job.n, job.k].map((extent) => extent.any().not()),
      isInt8.and(job.min.gt(job.max)),
      // Rows of C that overlap would make the result depend on the order of the tiles.
      job.m.ne(1).and(job.cStride.lt(rowBytes)),
    ]).named('is_malformed'),
    misaligned: anyOf([
      isInt8.not().and(isOdd(job.c).or(isOdd(job.cStride))),
      hasChannels.and(isOdd(job.channels)),
    ]).named('is_misaligned'),
  };
}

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
  const [{ descriptor: segment }, { job, hasStrayBits, ends }] = [wiresOf(geometry).segments, captured(m, geometry)];
  const state = m.group(`The step, from 0 up: ${STEPS.join(', ')}. And how the descriptor has ended, or 0.`);
  const [step, result] = [state.register('step', uint(bitsFor(STEPS.length))), state.register('result', RESULT)];
  const is = keyed(STEPS, (name) => step.eq(STEPS.indexOf(name)).named(`is_${name}`));
  const address = m.read(TASK.address);
  const [isInt8, hasChannels] = [
    job.output.eq(OUTPUTS.indexOf('int8')).named('is_int8'),
    job.output.any().named('has_channels'),
  ];
  const flaws = flawsOf(job, isInt8, hasChannels);
  const begins = is.idle.and(m.read(TASK.go));

  const endings = {
    malformed: is.checking.and(flaws.malformed.or(hasStrayBits)).or(m.read(EVENTS.badShift)),
    misaligned: is.checking.and(flaws.misaligned).or(begins.and(address.bits(bitsFor(DESCRIPTOR_BYTES) - 1, 0).any())),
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
    is.reading.and(ends),
    is.checking,
    is.starting,
    geometry.tries === undefined ? is.seeking : is.seeking.and(skipped(m, geometry, is.seeking)),
  ]);
  step.set(select(stops, constant(STEPS.indexOf('ended'), step.type), incremented(step)), { when: stops.or(advances) });

  offer(m, segment, is.asking, { address, bytes: DESCRIPTOR_BYTES, last: 1 });
  offer(m, OUTCOME, is.ended, { result, next: job.next });
  const keepsA = stored(
    m.group('Whole rows of A fit its buffer.'),
    'keeps_a',
    job.k.le(geometry.tileDepth),
    is.checking,
  );
  driveAll(m, JOB, { ...job, isInt8, hasChannels, keepsA });
  m.drive(PHASE.starts, is.starting);
  m.drive(PHASE.works, is.working);
  return m.finish();
}
