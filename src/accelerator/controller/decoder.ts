// The descriptor's fields, as they are taken from the bus, and the flaws that they may have.
import { at, count, keyed } from '../../base/index.js';
import { allOf, anyOf, bitsFor, bool, concat, LOW, select, type Bit, type Value } from '../../hdl/index.js';
import type { RegisterOptions, Type } from '../../hdl/index.js';
import { driveAll, type Part } from '../../hdl/signals/index.js';
import {
  DESCRIPTOR,
  DESCRIPTOR_BYTES,
  DESCRIPTOR_KEYS,
  DESCRIPTOR_VERSION,
  MATMUL_OPERATION,
  OUTPUTS,
  WORD,
} from '../descriptor.js';
import type { DescriptorField, DescriptorKey } from '../descriptor.js';
import { panelOf, type Geometry } from '../geometry.js';
import { LAYER, LAYER_BYTES, LOOKUP_OUTPUT, WINDOW_KEYS, type WindowKey } from '../layer.js';
import { COMMAND } from '../registers.js';
import { JOB, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';

type Job = Readonly<Record<DescriptorKey, Value>>;
type Window = Readonly<Record<WindowKey, Value>>;

/** A product is a layer with a window of one tap, whose image has a pixel in each line. These are the values after a reset. */
function asLayer(geometry: Geometry): Partial<Record<WindowKey, number>> {
  const { rows, cols, tileRows, tileDepth } = geometry;
  const pitch = Math.ceil(tileDepth / panelOf(geometry).wordBytes);
  return {
    ...{ tapRows: 1, tapCols: 1, tilePixels: tileRows, linePixels: 1, segments: 1, tileCols: cols, step: rows },
    ...{ pitch, lineStep: pitch, chunk: tileDepth, lineBytes: tileDepth, pad: 0, top: 0, left: 0, topLines: 0 },
    ...{ isWholeLine: 0, isDepthwise: 0, isDiagonal: 0, isMaximum: 0 },
  };
}

/** Takes the fields as their beats pass, and notes whether any other bit was set. */
function captured(m: Part, geometry: Geometry, isSecondHalf: Bit): { job: Job; window: Window; hasStrayBits: Bit } {
  const [{ busBytes }, wires, arrival] = [geometry, wiresOf(geometry), arrivalFor(m, geometry, 'descriptor')];
  const data = concat(wires.arrived.map((byte) => m.read(byte))).named('beat');
  const place = concat([arrival.beat.bits(bitsFor(DESCRIPTOR_BYTES / busBytes) - 1, 0), isSecondHalf]);
  const beats = count(LAYER_BYTES / busBytes).map((beat) => arrival.valid.and(place.eq(beat)).named(`beat_${beat}`));
  const [state, defaults] = [m.group('The descriptor.'), asLayer(geometry)];
  // The CRCs are the checker's.
  let used = -1n << BigInt(8 * LAYER.bCrc.offset);
  const taken = (
    key: string,
    { offset, bit = 0 }: DescriptorField,
    type: Type,
    reset: RegisterOptions['reset'],
  ): Value => {
    const low = 8 * (offset % busBytes) + bit;
    used |= ((1n << BigInt(type.width)) - 1n) << BigInt(8 * offset + bit);
    const when = at(beats, Math.floor(offset / busBytes));
    return state.register(key, type, { reset }).set(data.bits(low + type.width - 1, low).as(type), { when });
  };
  const job = keyed(DESCRIPTOR_KEYS, (key) => taken(key, DESCRIPTOR[key], DESCRIPTOR[key].type, 'none'));
  const window = keyed(WINDOW_KEYS, (key) => taken(key, LAYER[key], wires.window[key].type, defaults[key] ?? 'none'));
  const strays = beats.map((isHere, beat) => {
    const reserved = BigInt.asUintN(8 * busBytes, ~used >> BigInt(8 * busBytes * beat));
    return reserved === 0n ? LOW : isHere.and(data.and(reserved).any());
  });
  const hasStrayBits = m.group('A reserved bit of the descriptor was set.').register('stray_bits', bool);
  return { job, window, hasStrayBits: hasStrayBits.set(hasStrayBits.or(anyOf(strays))) };
}

export interface Decoded {
  readonly job: Job;
  readonly malformed: Bit;
  readonly misaligned: Bit;
}

/** Drives the job. `isLayer` is high from the time when a second half is asked for, and `checks` once all has come. */
export function decoded(m: Part, geometry: Geometry, isLayer: Bit, checks: Bit): Decoded {
  const { job, window, hasStrayBits } = captured(m, geometry, isLayer);
  const [isInt8, hasChannels] = [
    job.output.ge(OUTPUTS.indexOf('int8')).named('is_int8'),
    job.output.any().named('has_channels'),
  ];
  const looksUp = job.output.eq(LOOKUP_OUTPUT).named('looks_up');
  const run = select(isLayer, window.run, job.k).named('run');
  const tileStride = (own: Value, stride: Value): Value =>
    select(isLayer, own, stride.shl(bitsFor(geometry.tileRows)).wrap(WORD));
  const state = m.group('Whether a panel holds whole rows of A, and a tile whole rows of C.');
  const once = (name: string, value: Bit): Bit => state.register(name, bool).set(value, { when: checks });
  const [keepsA, keepsChannels] = [
    once('keeps_a', run.le(window.chunk)),
    once('keeps_channels', job.n.le(window.tileCols)),
  ];
  driveAll(m, JOB, { ...job, isLayer, isInt8, looksUp, hasChannels, keepsA, keepsChannels });
  driveAll(m, wiresOf(geometry).window, {
    ...{ ...window, run },
    ...{
      aTileStride: tileStride(window.aTileStride, job.aStride),
      cTileStride: tileStride(window.cTileStride, job.cStride),
    },
  });

  const isOdd = (address: Value, bytes: number = 4): Bit => address.bits(bitsFor(bytes) - 1, 0).any();
  // Rows of C that overlap would make the result depend on the order of the tiles.
  const overlaps = job.m.ne(1).and(job.cStride.lt(select(isInt8, job.n, job.n.shl(2))));
  const isTooLarge = anyOf([
    window.tilePixels.gt(geometry.tileRows),
    window.tileCols.gt(geometry.cols),
    window.step.gt(geometry.rows),
  ]);
  return {
    job,
    malformed: anyOf([
      hasStrayBits,
      select(isLayer, isTooLarge, anyOf([job.operation.ne(MATMUL_OPERATION), looksUp, overlaps])),
      job.version.ne(DESCRIPTOR_VERSION),
      ...[job.m, job.n, job.k].map((extent) => extent.any().not()),
      isInt8.and(job.min.gt(job.max)),
    ]).named('is_malformed'),
    misaligned: anyOf([
      isInt8.not().and(isOdd(job.c).or(isOdd(job.cStride))),
      hasChannels.and(isOdd(job.channels)),
      allOf([isLayer, isOdd(m.read(COMMAND.buffer), DESCRIPTOR_BYTES)]),
    ]).named('is_misaligned'),
  };
}
