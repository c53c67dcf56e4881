import { cached, count, known, named } from '../base/index.js';
import { allOf, anyOf, bool, concat, constant, gated, orTree, select, uint } from '../hdl/index.js';
import type { Bit, Module, Value } from '../hdl/index.js';
import { offer, Part, readAll, signal, status, type Signal, type StatusPort } from '../hdl/signals/index.js';
import { liveIn } from '../shell/index.js';
import { axiLite, RESPONSES } from './axi.js';
import { IRQ_ENABLE, IRQ_STATUS, isWhole, isWritable, WORD_BITS, wordsIn } from './register-map.js';
import type { Field, RegisterMap, Slice, Word } from './register-map.js';

export const IRQ: StatusPort = { key: 'irq', use: 'flag' };

/** What the registers drive for a signal of the core. The core may have a port for that signal as well. */
export function fromRegisters({ key, type }: Signal): Signal {
  return signal(`bus:${key}`, type);
}

interface Write {
  /** It is to this word, and happens now. */
  readonly happens: Bit;
  readonly data: Value;
  /** The strobes, with a bit for each bit of the data. */
  readonly mask: Value;
}

/** Builds the bits of a field that lie in one word, and gives their value. */
function sliceValue(m: Part, { register, name: word }: Word, slice: Slice, write: () => Write): Value {
  const { field, from, low, width } = slice;
  const [type, name] = [uint(width), isWhole(register) ? word : `${word}_${field.name}`];
  const shown = (): Value =>
    field.signal ? m.read(field.signal).bits(from + width - 1, from) : constant(field.value ?? 0, type);
  if (field.access === 'ro') return shown();

  const state = m.group(`${register.name}: ${register.about}`);
  const [stored, { happens, ...bus }] = [state.register(name, type), write()];
  const [data, mask] = [bus.data, bus.mask].map((bits) => bits.bits(low + width - 1, low)) as [Value, Value];
  if (field.access === 'rw') return stored.set(data.and(mask).or(stored.and(mask.not())), { when: happens });
  const ones = gated(data.and(mask), happens);
  if (field.access === 'wo') return stored.set(ones);
  const [now, before] = [shown(), state.register(`${name}_before`, type).set(shown())];
  const event = field.onFall ? before.and(now.not()) : now.and(before.not());
  return stored.set(event.or(stored.and(ones.not())));
}

function responseTo(isKnown: Bit): Value {
  return select(isKnown, RESPONSES.okay, RESPONSES.slaveError);
}

/**
 * An AXI4-Lite slave with the registers of a map. A write's address and data are taken together, a cycle after both are
 * there, so neither needs a register and no path leads from an input to an output.
 */
export function registerBlock(map: RegisterMap): Module {
  const m = new Part('registers', "The core's registers, behind an AXI4-Lite slave.", 'control');
  const [{ aw, w, b, ar, r }, words] = [axiLite(map.addressBits), wordsIn(map)];
  const [target, written, wanted] = [readAll(m, aw.fields), readAll(m, w.fields), readAll(m, ar.fields)];
  const isAt = (address: Value, { offset }: Word): Bit => address.shr(2).eq(offset / 4);

  const writing = m.group('A write is being taken, and its response waits.');
  const [takes, answers] = [writing.register('takes_write', bool), writing.register('bvalid', bool)];
  takes.set(allOf([m.read(aw.valid), m.read(w.valid), takes.not(), answers.not()]));
  answers.set(takes.or(answers.and(m.read(b.ready).not())));
  const isKnown = anyOf(words.filter(isWritable).map((word) => isAt(target.addr, word)));
  for (const { ready } of [aw, w]) m.drive(ready, takes);
  offer(m, b, answers, { resp: writing.register('bresp', uint(2)).set(responseTo(isKnown), { when: takes }) });

  const mask = concat(count(4).map((byte) => gated(constant(255, uint(8)), written.strb.bit(byte)))).named(
    'write_mask',
  );
  const values = new Map<Field, Value[]>();
  const contents = words.map((word) => {
    const happens = takes.and(isAt(target.addr, word)).named(`writes_${word.name}`);
    const shown = word.slices.flatMap((slice) => {
      const value = sliceValue(m, word, slice, () => ({ happens, data: written.data, mask }));
      cached(values, slice.field, () => []).push(value);
      return slice.field.access === 'wo' ? [] : value.shl(slice.low);
    });
    return shown.length > 0 ? [gated(orTree(shown), isAt(wanted.addr, word))] : [];
  });
  for (const [{ access, signal: driven }, slices] of values)
    if (driven && (access === 'rw' || access === 'wo')) m.drive(fromRegisters(driven), concat(slices).as(driven.type));

  const reading = m.group("A read's response, and whether that waits.");
  const shows = reading.register('rvalid', bool);
  const isFree = liveIn(m).and(shows.not());
  const when = isFree.and(m.read(ar.valid)).named('takes_read');
  shows.set(when.or(shows.and(m.read(r.ready).not())));
  m.drive(ar.ready, isFree);
  offer(m, r, shows, {
    data: reading.register('rdata', uint(WORD_BITS)).set(orTree(contents.flat()), { when }),
    resp: reading
      .register('rresp', uint(2))
      .set(responseTo(anyOf(words.map((word) => isAt(wanted.addr, word)))), { when }),
  });

  const bitsOf = (name: string): Value =>
    concat(named(map.registers, name).fields.flatMap((field) => known(values, field)));
  const raised = bitsOf(IRQ_STATUS).and(bitsOf(IRQ_ENABLE)).any();
  m.drive(status(IRQ, bool), m.group('An event that is enabled is pending.').register('irq', bool).set(raised));
  return m.finish();
}
