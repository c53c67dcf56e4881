import { at, count } from '../base/index.js';
import { axiMaster } from '../bus/index.js';
import { allOf, anyOf, bool, concat, select, stored, uint, type Bit, type Module, type Value } from '../hdl/index.js';
import { Part, readAll, type Monitor } from '../hdl/signals/index.js';
import { WORD } from './descriptor.js';
import type { Geometry } from './geometry.js';
import { CLIENTS, CORRUPT, wiresOf, type Client } from './wires.js';

/** The CRC-32 of Ethernet and zlib, lowest bit first. Any bytes that are followed by their CRC have the CRC `RESIDUE`. */
const [POLYNOMIAL, START, RESIDUE] = [0xedb88320, 0xffffffff, 0x2144df1c];

/** The remainder after a word, with each bit as the parity of those that reach it. */
function advanced(remainder: Value, word: Value): Value {
  let masks = count(WORD.width).map(() => 0n);
  for (const bit of count(word.type.width)) {
    const feedback = at(masks, 0) ^ (1n << BigInt(bit));
    masks = masks.map((_, place, before) => (before[place + 1] ?? 0n) ^ ((POLYNOMIAL >>> place) & 1 ? feedback : 0n));
  }
  const sum = word.xor(remainder).named('word_and_remainder');
  return concat(masks.map((mask) => sum.and(mask).parity()));
}

/**
 * Checks a layer's descriptor and constants as they come from memory. It is there once: a fault in it looks like a wrong word
 * from the bus, and either makes a protected block read them again.
 */
export function crcChecker(geometry: Geometry, monitor: Monitor): Module {
  const m = new Part('crc_checker', "Checks the CRCs of a layer's descriptor and constants.", 'checker');
  const [{ returned }, word] = [wiresOf(geometry), m.read(axiMaster(geometry.busBytes).r.fields.data)];
  const { client, checks } = readAll(m, returned.fields);
  const isFor = (...clients: Client[]): Bit =>
    m.read(returned.valid).and(anyOf(clients.map((name) => client.eq(CLIENTS.indexOf(name)))));
  const [isB, isDescriptor] = [isFor('b').named('is_b'), isFor('descriptor').named('is_descriptor')];
  // B comes between the words of the others, which follow each other.
  const streams = Object.entries({ b: isB, other: isFor('descriptor', 'table', 'channels') }).map(([name, comes]) => {
    const state = m.group(
      `For ${name} words: the remainder, whether the next starts afresh, and whether it is to be checked.`,
    );
    const [remainder, isFresh] = [
      state.register(`${name}_remainder`, WORD, { reset: 'none' }),
      state.register(`${name}_fresh`, bool, { reset: 1 }).set(checks, { when: comes }),
    ];
    return { comes, remainder, isFresh, isDue: state.register(`${name}_due`, bool).set(comes.and(checks.bit(0))) };
  });
  const [b, other] = [at(streams, 0), at(streams, 1)];
  const next = advanced(
    select(select(isB, b.isFresh, other.isFresh), START, select(isB, b.remainder, other.remainder)),
    word,
  );
  for (const { comes, remainder } of streams) remainder.set(next, { when: comes });

  const state = m.group(
    "The descriptor's last words, which are its CRCs, and whether the word before was the descriptor's.",
  );
  const tail = state.register('crcs', uint(3 * WORD.width), { reset: 'none' });
  tail.set(concat([tail, word]).shr(word.type.width).wrap(tail.type), { when: isDescriptor });
  const expected = select(stored(state, 'was_descriptor', isDescriptor).bit(0), RESIDUE, tail.bits(63, 32));
  const isWrong = anyOf([
    allOf([b.isDue, b.remainder.not().ne(tail.bits(31, 0))]),
    allOf([other.isDue, other.remainder.not().ne(expected)]),
  ]).named('is_wrong');
  const isCorrupt = m.group('A CRC was wrong.').register('corrupt', bool);
  m.drive(CORRUPT, isCorrupt.set(isCorrupt.or(isWrong)));
  if (geometry.tries !== undefined) monitor.check(m, 'crc', [isWrong]);
  return m.finish();
}
