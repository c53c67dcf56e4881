import { at, cached, get, known, memoized } from '../../../base/index.js';
import { parityBit } from '../../../checkers/index.js';
import { anyOf, bool, Builder, concat, LOW, preserved, select, setBits, uint } from '../../../hdl/index.js';
import type { Bit, MemoryData, Module, RegisterData } from '../../../hdl/index.js';
import { stemOf } from '../../../hdl/nodes/index.js';
import type { Monitor } from '../../../hdl/signals/index.js';
import { rebuild, type MemoryStore, type RegisterStore, type Storage, type StoreTest } from '../rebuild.js';
import { cellRegister } from '../register-cell.js';
import { paritiesIn } from './carried-parity.js';
import { linkWrites, memoryPorts, readFrom, readResults } from './memory-cell.js';
import { inOneCopy } from './one-copy.js';
import { inWords, textOf, type Word } from './words.js';
import { writtenFlags } from './written.js';

// Each store is preserved. Synthesis would merge two bits that are always equal, and a flip in both keeps the parity.

const INVERTED = 'inverted';

const checkedCells = new Map<string, Module>();

/** It shows the parity of each field, and takes that of the next word. */
function checkedCell(word: Word, isTested: boolean): Module {
  const [{ type, reset, role }, widths] = [word, word.fields.map((field) => field.type.width)];
  return cached(checkedCells, [widths.join('+'), reset, role, isTested].join(), () => {
    const m = new Builder(`checked_${type.width}`, { role, about: 'A register with a parity bit.' });
    const value = cellRegister(m, word);
    const [when, next] = [m.input('enable', bool), m.input('next', value.type)];
    let low = 0;
    const parities = concat(widths.map((width) => value.bits((low += width) - 1, low - width).parity())).named(
      'parities',
    );
    // Odd, so that the parity of one bit is no copy of it.
    const start = reset === undefined ? 'none' : 1 - (setBits(reset).length % 2);
    const [parity, now] = [
      m.register('parity', bool, { reset: start, role: 'checker' }),
      parityBit(parities, true).named('now'),
    ];
    // Taken afresh in every cycle, so that a register which has never been written passes too.
    parity.set(select(when, m.input('next_parity', bool).not(), now));
    const upset = now.xor(parity).xor(isTested ? m.input(INVERTED, bool) : LOW);
    return preserved(m.finish({ value: value.set(next, { when }), parities, upset }));
  });
}

function register(m: Builder, word: Word, test?: StoreTest): RegisterStore {
  const cell = m
    .instance(word.name, checkedCell(word, test !== undefined))
    .link(test ? { [INVERTED]: test.inverted } : {});
  const [values, parities] = [word.split(get(cell.outputs, 'value')), paritiesIn(m)];
  word.fields.forEach(({ name }, place) =>
    parities.note(at(known(values, name), 0), get(cell.outputs, 'parities').bit(place)),
  );
  return {
    values,
    upset: get(cell.outputs, 'upset')
      .as(bool)
      .xor(test?.isExpected ?? LOW),
    close: (inCopy) => {
      const nextOf = memoized(({ next }: RegisterData) => inCopy(next, 0));
      cell.link({
        enable: inCopy(at(word.fields, 0).enable, 0),
        next: word.join(nextOf),
        next_parity: concat(word.fields.map((field) => parities.of(nextOf(field)))).parity(),
      });
    },
  };
}

function memoryCell(data: MemoryData, reads: number, isTested: boolean): Module {
  const { type, depth } = data;
  const m = new Builder('checked_memory', {
    about: 'A memory with a parity bit. A word that has been written is checked as it is read.',
  });
  const [words, { writes, addresses }] = [m.memory('words', uint(type.width + 1), depth), memoryPorts(m, data, reads)];
  for (const { address, data: value, when } of writes)
    words.write(address, concat([value, parityBit(value, true)]), { when });
  const [isWritten, read] = [writtenFlags(m, depth, writes), addresses.map((address) => words.read(address))];
  const [inverted, isExpected] = isTested ? [m.input(INVERTED, bool), m.input('expected', bool)] : [LOW, LOW];
  const upsets = read.map((word, port): Bit =>
    isWritten(at(addresses, port)).and(concat([word, inverted]).parity().eq(isExpected)),
  );
  return preserved(
    m.finish({ ...readResults(read.map((word) => word.bits(type.width - 1, 0).as(type))), upset: anyOf(upsets) }),
  );
}

function memory(m: Builder, data: MemoryData, reads: number, test?: StoreTest): MemoryStore {
  const cell = m.instance(stemOf(data.name), memoryCell(data, reads, test !== undefined));
  if (test) cell.link({ [INVERTED]: test.inverted, expected: test.isExpected });
  return {
    upset: get(cell.outputs, 'upset').as(bool),
    read: (port, _copy, address) => readFrom(cell, port, address),
    close: (inCopy) => linkWrites(cell, data, inCopy),
  };
}

/** Adds parity to every register and memory. Narrow registers that are written together share a bit. */
export function parityChecked(
  module: Module,
  monitor: Monitor,
  { location = 'registers', inspect }: { readonly location?: string; readonly inspect?: Storage['inspect'] } = {},
): Module {
  const storage: Storage = {
    ...inOneCopy(module),
    event: 'fault',
    about: 'Every register has parity.',
    registers: (m, all, test) => inWords(all, ({ enable }) => textOf(enable)).map((word) => register(m, word, test)),
    memory,
    sideband: paritiesIn,
    inspect,
  };
  return rebuild(module, storage, monitor, location);
}
