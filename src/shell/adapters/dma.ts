import type { Hardening } from '../../array/index.js';
import { at, count } from '../../base/index.js';
import { allOf, anyOf, bitsFor, bool, concat, constant, gated, HIGH, select, uint } from '../../hdl/index.js';
import type { Module, Value } from '../../hdl/index.js';
import { axiStream, connect, innerStream, joinPorts, Part, signalsOf } from '../../hdl/signals/index.js';
import type { AxiStream } from '../../hdl/signals/index.js';
import { outputsOf } from '../../kernel/index.js';
import { liveIn } from '../intake.js';
import { axisOf, readLanes, streamPorts, type PacketLayout, type StreamLayout } from '../packets.js';
import { gearbox, gearsFor, type Offer } from './gearbox.js';
import { elementBits } from './words.js';

function wordsOf({ port }: StreamLayout, dma: number): AxiStream {
  return axiStream(port, dma / 8);
}

function offerAt(m: Part, { valid, last }: AxiStream, data: Value): Offer {
  return { valid: m.read(valid), last: m.read(last), data };
}

function unpacker(layout: PacketLayout, port: StreamLayout, dma: number): Module {
  const { name, lanes, laneBits } = port;
  const m = new Part(`${name}_unpacker`, `Makes the beats of ${name} from words of ${dma} bits.`, 'input');
  const [element, words, beats] = [elementBits(port), wordsOf(port, dma), innerStream(axisOf(port))];
  const gears = gearsFor(dma, lanes * element);
  const [word, keep] = [m.read(words.data), m.read(words.keep)];
  const bytes = count(dma / 8).map((byte) => gated(word.bits(8 * byte + 7, 8 * byte), keep.bit(byte)));
  const live = liveIn(m);
  const offered = offerAt(m, words, concat(bytes).named('kept'));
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
  const beat = gearbox(m, gears, offer, units.named('units'), m.read(beats.ready));
  const isCutShort = allOf([beat.last, at(beat.filled, gears.given - 1).not(), m.read(beats.ready)]);
  const hasUser = layout.keep && name === layout.leader;
  const data = beat.data.named('beat');
  const marks = m.group('The marks of the word that was taken last.');
  m.drive(words.ready, beat.ready.and(live));
  m.drive(beats.data, concat(count(lanes).map((lane) => data.bits(lane * element + laneBits - 1, lane * element))));
  m.drive(beats.valid, beat.valid);
  m.drive(beats.last, beat.last);
  if (hasUser) m.drive(beats.user, marks.register('user', bool).set(m.read(words.user), { when: beat.takes }));
  m.raise('malformed', marks.register('malformed', bool).set(beat.takes.and(isWhole.not()).or(isCutShort)));
  return m.finish();
}

function packer(port: StreamLayout, dma: number): Module {
  const { name, lanes, type } = port;
  const m = new Part(`${name}_packer`, `Makes words of ${dma} bits from the beats of ${name}.`, 'output');
  const [element, words, beats] = [elementBits(port), wordsOf(port, dma), innerStream(axisOf(port))];
  const gears = gearsFor(lanes * element, dma);
  const values = readLanes(m, port, beats.data);
  const offer = offerAt(m, beats, concat(values.map((value) => value.wrap({ ...type, width: element }))).named('beat'));
  const word = gearbox(m, gears, offer, constant(gears.taken, uint(bitsFor(gears.taken + 1))), m.read(words.ready));
  m.drive(beats.ready, word.ready);
  m.drive(words.data, word.data);
  m.drive(words.keep, concat(word.filled.flatMap((isFilled) => count(gears.unitBits / 8).map(() => isFilled))));
  m.drive(words.valid, word.valid);
  m.drive(words.last, word.last);
  return m.finish();
}

/** An engine whose streams are words of `dma` bits, which hold its values as a C array does. */
export function behindAdapters(core: Module, layout: PacketLayout, dma: number, hardening: Hardening): Module {
  const adapters = layout.streams.map((port) =>
    hardening.logic(port.direction === 'in' ? unpacker(layout, port, dma) : packer(port, dma)),
  );
  const behind = layout.streams.flatMap((port) => signalsOf(axisOf(port)));
  const keeps = { inputs: [], outputs: outputsOf(layout).map((port) => wordsOf(port, dma).keep) };
  const ports = joinPorts([streamPorts(layout, (port) => wordsOf(port, dma)), keeps]);
  return connect('adapted', [{ module: core, name: 'core', behind }, ...adapters], ports, {
    about: `${core.about} Its streams are words of ${dma} bits.`,
  });
}
