import { at, count } from '../../base/collections.js';
import { misuse } from '../../base/origin.js';
import { quote } from '../../base/words.js';
import { assembleRing, Part } from '../../hdl/assemble.js';
import { allOf, anyOf, gated, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { concat, constant, select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { alarmKey } from '../alarms.js';
import type { Blueprint } from '../blueprint.js';
import { STATUS_PORTS } from '../core.js';
import { dataType, splitLanes } from '../layout.js';
import type { PacketLayout, StreamLayout } from '../layout.js';
import { gearbox, gearsFor } from './gearbox.js';
import type { Offer } from './gearbox.js';
import { DMA_WIDTHS, elementBits } from './words.js';

const STREAM_PORT = /^[sm]_axis_/;

function ofCore(key: string): string {
  return STREAM_PORT.test(key) ? `core:${key}` : key;
}

function offerAt(m: Part, port: string, data: Value): Offer {
  return { valid: m.flag(`${port}_tvalid`), last: m.flag(`${port}_tlast`), data };
}

function unpacker(layout: PacketLayout, stream: StreamLayout, dma: number): Module {
  const { name, port, lanes, laneBits } = stream;
  const m = new Part(`${name}_unpacker`, {
    role: 'input',
    about: `Makes the beats of ${name} from words of ${dma} bits.`,
  });
  const [element, inner] = [elementBits(stream), ofCore(port)];
  const gears = gearsFor(dma, lanes * element);
  const [word, keep] = [m.read(`${port}_tdata`, uint(dma)), m.read(`${port}_tkeep`, uint(dma / 8))];
  const bytes = count(dma / 8).map((byte) => gated(word.bits(8 * byte + 7, 8 * byte), keep.bit(byte)));
  // Low in reset, where a word that was taken would be lost.
  const live = m.register('live', bool).set(HIGH);
  const offered = offerAt(m, port, concat(bytes).named('kept'));
  const offer = { ...offered, valid: offered.valid.and(live) };

  const [unitBytes, amount] = [gears.unitBits / 8, uint(bitsFor(gears.taken + 1))];
  const lengths = count(gears.taken).map((unit) => unit + 1);
  const units = lengths.slice(1).reduce<Value>(
    (fewer, length) => {
      const reaches = keep.bits(length * unitBytes - 1, (length - 1) * unitBytes).any();
      return select(reaches.or(offer.last.not()), constant(length, amount), fewer);
    },
    constant(1, amount),
  );
  const isWhole = anyOf(
    lengths.map((length) => keep.eq(2 ** (length * unitBytes) - 1).and(length === gears.taken ? HIGH : offer.last)),
  );
  const beat = gearbox(m, gears, offer, units.named('units'), m.flag(`${inner}_tready`));
  const isCutShort = allOf([beat.last, at(beat.filled, gears.given - 1).not(), m.flag(`${inner}_tready`)]);
  const hasUser = layout.keep && name === layout.leader;
  const data = beat.data.named('beat');
  return m.finish({
    [`${port}_tready`]: beat.ready.and(live),
    [`${inner}_tdata`]: concat(count(lanes).map((lane) => data.bits(lane * element + laneBits - 1, lane * element))),
    [`${inner}_tvalid`]: beat.valid,
    [`${inner}_tlast`]: beat.last,
    ...(hasUser && { [`${inner}_tuser`]: m.register('user', bool).set(m.flag(`${port}_tuser`), { when: beat.takes }) }),
    [alarmKey('malformed')]: m.register('malformed', bool).set(beat.takes.and(isWhole.not()).or(isCutShort)),
  });
}

function packer(stream: StreamLayout, dma: number): Module {
  const { name, port, lanes, type } = stream;
  const m = new Part(`${name}_packer`, {
    role: 'output',
    about: `Makes words of ${dma} bits from the beats of ${name}.`,
  });
  const [element, inner] = [elementBits(stream), ofCore(port)];
  const gears = gearsFor(lanes * element, dma);
  const values = splitLanes(stream, m.read(`${inner}_tdata`, dataType(stream)));
  const offer = offerAt(m, inner, concat(values.map((value) => value.wrap({ ...type, width: element }))).named('beat'));
  const word = gearbox(
    m,
    gears,
    offer,
    constant(gears.taken, uint(bitsFor(gears.taken + 1))),
    m.flag(`${port}_tready`),
  );
  return m.finish({
    [`${inner}_tready`]: word.ready,
    [`${port}_tdata`]: word.data,
    [`${port}_tkeep`]: concat(word.filled.flatMap((isFilled) => count(gears.unitBits / 8).map(() => isFilled))),
    [`${port}_tvalid`]: word.valid,
    [`${port}_tlast`]: word.last,
  });
}

/** A core whose streams are words of `dma` bits, which hold its values as a C array does. They are protected as it is. */
export function withDma(blueprint: Blueprint, dma: number | undefined): Blueprint {
  if (dma === undefined) return blueprint;
  const { protocol, name, hardening } = blueprint;
  if (!DMA_WIDTHS.includes(dma)) throw misuse(`a DMA stream has ${DMA_WIDTHS.join(' or ')} bits, not ${quote(dma)}.`);
  if (protocol.kind !== 'streams') throw misuse(`${quote(name)} has plain ports, and --dma needs streams.`);
  const { layout } = protocol;
  const engine = (): Module => {
    const core = blueprint.engine();
    const adapters = layout.streams.map((stream) => {
      const adapter = stream.direction === 'in' ? unpacker(layout, stream, dma) : packer(stream, dma);
      return { module: hardening?.logic(adapter, adapter.name, {}) ?? adapter };
    });
    const isPort = (key: string): boolean => STREAM_PORT.test(key) || STATUS_PORTS.includes(key);
    return assembleRing('adapted', [{ module: core, name: 'core', keyOf: ofCore }, ...adapters], isPort, {
      about: `${core.about} Its streams are words of ${dma} bits.`,
    });
  };
  return { ...blueprint, protocol: { ...protocol, layout: { ...layout, dma } }, engine };
}
