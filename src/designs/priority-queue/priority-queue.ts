import { allOf, bitsFor, bool, circuit, concat, family, module, parameter, select, uint } from '../../language.js';
import type { Bit, Builder, Design, Type, Value } from '../../language.js';
import { BITS, fixedPoint } from '../operands.js';
import { fillAndDrain } from '../fill-and-drain.js';
import type { Entry } from './entry.js';
import { heap } from './heap.js';
import { oneClock } from './one-clock.js';
import { sortedList } from './sorted-list.js';
import { twoClock } from './two-clock.js';

const FORMS = { 'one-clock': oneClock, 'two-clock': twoClock, ram: heap };
const DEEPEST_JUDGED = 64;

/** Random entries in which the key decides the payload. */
function keyedEntries(
  below: (limit: number) => number,
  key: Type,
  payloadBits: number,
): () => { key: bigint; payload: bigint } {
  const payloads = new Map<bigint, bigint>();
  const bits = (width: number): bigint =>
    BigInt.asUintN(width, width > 0 ? (bits(Math.max(0, width - 16)) << 16n) | BigInt(below(2 ** 16)) : 0n);
  return () => {
    const drawn = key.signed ? BigInt.asIntN(key.width, bits(key.width)) : bits(key.width);
    const payload = payloads.get(drawn) ?? bits(payloadBits);
    payloads.set(drawn, payload);
    return { key: drawn, payload };
  };
}

/** A bit in each of the last cycles, the latest first. */
function history(m: Builder, name: string, bit: Bit, cycles: number): Value {
  const past = m.register(name, uint(cycles));
  return past.set(concat([bit, past]).wrap(past.type));
}

/** Cheng's queues, behind one counter that refuses what they cannot do. */
export const priorityQueue = family({
  name: 'priority-queue',
  about: 'A queue that gives back the entry with the least key, and its payload.',
  parameters: {
    depth: parameter.integer({ min: 1, max: 4095, default: 7, about: 'The most entries' }),
    width: parameter.integer({ ...BITS, default: 8, about: 'Bits in each key' }),
    signed: parameter.flag({ default: false, about: "Whether the keys are two's complement" }),
    payload: parameter.integer({ min: 0, max: 1024, default: 8, about: 'Bits that go with each key' }),
    form: parameter.choice(['one-clock', 'two-clock', 'ram'], {
      default: 'one-clock',
      about:
        'An operation in every cycle, in every second on less logic, or in every fourth on a RAM for each level of a heap',
    }),
  },
  build: ({ depth, width, signed, payload, form: formName }): Design => {
    const [form, keyType] = [FORMS[formName], fixedPoint(width, signed)];
    const { interval, latency } = form;
    const keyIn = (entry: Value): Value => entry.bits(payload + width - 1, payload);
    const entry: Entry = {
      type: uint(payload + width),
      keyOf: (word) => keyIn(word).xor(signed ? 1n << BigInt(width - 1) : 0),
    };
    const ports: { insert: typeof bool; remove: typeof bool; key: Type; payload?: Type } = {
      ...{ insert: bool, remove: bool, key: keyType },
      ...(payload > 0 && { payload: uint(payload) }),
    };

    const queue = module(
      'priority_queue',
      ports as Required<typeof ports>,
      (given, m) => {
        const count = m.register('count', uint(bitsFor(depth + 1)));
        const [empty, full] = [count.eq(0), count.eq(depth)];
        const wait = interval > 1 ? m.register('wait', uint(interval - 1)) : undefined;
        const ready = wait?.any().not() ?? allOf([]);
        const insert = allOf([ready, given.insert, given.remove.not(), full.not()]).named('inserts');
        const remove = allOf([ready, given.remove, given.insert.not(), empty.not()]).named('removes');
        const acts = insert.or(remove);
        wait?.set(concat([acts, wait]).wrap(wait.type));
        count.set(count.add(select(remove, -1, 1)).wrap(count.type), { when: acts });
        const refused = m.register('refused', bool).set(allOf([ready, given.insert.or(given.remove), acts.not()]));

        const offered = concat(payload > 0 ? [given.payload, given.key] : [given.key]);
        const valid = history(m, 'removing', remove, latency).bit(latency - 1);
        const least = select(valid, form.build(m, entry, depth, { insert, remove, entry: offered, count }), 0);
        return {
          ...{ ready, empty, full, count, refused, least_valid: valid, least_key: keyIn(least).as(keyType) },
          ...(payload > 0 && { least_payload: least.bits(payload - 1, 0) }),
        };
      },
      { about: `A priority queue of ${depth}, in the ${formName} form.` },
    );

    // A judge needs the module's own answers, and simulating those takes the square of the depth. Where equal keys
    // have equal payloads there is one right answer, and a plain model will do.
    const isDeep = depth > DEEPEST_JUDGED;
    return circuit(queue, {
      usage: [
        `insert and remove count while ready is high. The cycles from one operation to the next: ${interval}.`,
        `remove takes out an entry with the least key. The cycles until least_valid shows it: ${latency}.`,
        'An insert when full, a remove when empty and both at once change nothing, and refused is high in the next cycle.',
      ],
      [isDeep ? 'model' : 'judge']: () => sortedList(form, depth, payload > 0),
      stimulus: (below) => {
        const next = fillAndDrain(below);
        const entries = isDeep && payload > 0 ? keyedEntries(below, keyType, payload) : undefined;
        return (_, before) => {
          const { add, take } = next(before);
          return { insert: add, remove: take, ...entries?.() };
        };
      },
      cycles: Math.max(300, 6 * (interval + 1) * depth),
    });
  },
});
