import { allOf, anyOf, bool, choose, concat, constant, module, record, select, uint } from '../../language.js';
import type { Bit, Builder, Value } from '../../language.js';
import { A, B, C, D, IGNORING_A, IGNORING_B, OPCODES, PORTS } from './instructions.js';
import { ROUTER_WORDS, SELECT_PE, SELECT_ROUTER, STRAIGHT, type Port } from './instructions.js';

export const BYTE = uint(8);

/** What a port offers its neighbour. Bit n of `takes` and `taken` is the handshake of port n, each way. */
export const LINK = record({ data: BYTE, valid: bool });

/** The handshake of a port that nothing reads. */
export const DROPS = constant(1, bool);

const SIDES = ['a', 'b', 'c', 'd'] as const;
const INPUTS = { a: LINK, b: LINK, c: LINK, d: LINK, taken: uint(4), loading: bool, flush: bool };

type Outputs = Readonly<Record<(typeof SIDES)[number] | 'takes', Value> & { busy: Bit }>;

interface Slot {
  readonly link: Value;
  readonly valid: Bit;
  readonly fill: (when: Bit, word: Value) => void;
}

/** A register for one word. It is filled only while it is empty, so no handshake reaches past a neighbour. */
function slot(m: Builder, name: string, taken: Bit, flush: Bit): Slot {
  const [data, valid] = [m.register(`${name}_data`, BYTE), m.register(`${name}_valid`, bool)];
  const fill: Slot['fill'] = (when, word) => {
    data.set(word, { when });
    valid.set(when.or(valid.and(taken.not())).and(flush.not()));
  };
  return { link: LINK.pack({ data, valid }), valid, fill };
}

export const entry = module(
  'entry',
  { data: BYTE, valid: bool, open: bool, taken: bool, flush: bool },
  ({ data, valid, open, taken, flush }, m) => {
    const held = slot(m, 'held', taken, flush);
    const ready = open.and(held.valid.not());
    held.fill(valid.and(ready), data);
    return { ready, link: held.link };
  },
  { about: 'The first register of a lane.' },
);

function isAmong(value: Value, words: readonly number[]): Bit {
  return anyOf(words.map((word) => value.eq(word)));
}

/** A 74181, but for three opcodes. */
function alu(opcode: Value, a: Value, b: Value, unexpected: Bit): readonly [result: Value, status: Value] {
  const where = (bit: number, word: Value): Value => select(opcode.bit(bit), word, 0);
  const x = a.or(where(0, b)).or(where(1, b.not())).named('x');
  const y = where(2, a.and(b.not()))
    .or(where(3, a.and(b)))
    .named('y');
  const [sum, isLogic] = [x.add(y).add(opcode.bit(5).not()), opcode.bit(4)];
  const plain = select(opcode.eq(OPCODES.shiftRight), a.shr(1), select(isLogic, x.xor(y).not(), sum.wrap(BYTE))).named(
    'plain',
  );
  // The comparison is of A - B - 1.
  const [carry, isEqual] = [sum.bit(8).and(isLogic.not()).named('carry'), plain.all().named('is_equal')];
  const order = select(opcode.eq(OPCODES.compare), concat([carry, carry.or(isEqual).not(), isEqual]), 0);
  const flags = concat([order, unexpected, constant(0, uint(2)), carry, plain.eq(0)]).named('flags');
  const [isGate, passes] = [
    opcode.eq(OPCODES.gate).named('is_gate'),
    opcode
      .eq(OPCODES.pass)
      .or(opcode.eq(OPCODES.gate).and(b.bit(0)))
      .named('passes'),
  ];
  return [
    select(passes, a, select(isGate, 0, plain)).named('result'),
    select(passes, b, select(isGate, 0, flags)).named('status'),
  ];
}

export const pe = module(
  'pe',
  INPUTS,
  ({ taken, loading, flush, ...sides }, m): Outputs => {
    const [a, b] = [LINK.unpack(sides.a), LINK.unpack(sides.b)];
    const [c, d] = [slot(m, 'c', taken.bit(C), flush), slot(m, 'd', taken.bit(D), flush)];
    const instruction = m.register('instruction', BYTE, { reset: OPCODES.increment });
    const opcode = instruction.bits(5, 0).named('opcode');
    const ignoresA = isAmong(opcode, IGNORING_A).and(loading.not()).named('ignores_a');
    const ignoresB = isAmong(opcode, IGNORING_B).and(loading.not()).named('ignores_b');
    const fires = allOf([a.valid.or(ignoresA), b.valid.or(ignoresB), c.valid.not(), d.valid.not()]).named('fires');
    const [result, status] = alu(opcode, a.data, b.data, a.valid.and(ignoresA).or(b.valid.and(ignoresB)));
    instruction.set(a.data, { when: allOf([loading, fires, b.data.bit(SELECT_PE)]) });
    c.fill(fires, select(loading, a.data, select(instruction.bit(6), status, result)));
    d.fill(fires, select(loading, b.data, select(instruction.bit(7), result, status)));
    const nothing = constant(0, LINK);
    const takes = concat([fires.or(ignoresA), fires.or(ignoresB), DROPS, DROPS]);
    return { a: nothing, b: nothing, c: c.link, d: d.link, takes, busy: c.valid.or(d.valid) };
  },
  { about: 'One instruction, which fires once it has its operands and room for its results.' },
);

function eachPort<T>(make: (port: Port) => T): readonly [T, T, T, T] {
  return [make(A), make(B), make(C), make(D)];
}

export const router = module(
  'router',
  INPUTS,
  ({ taken, loading, flush, ...sides }, m): Outputs => {
    const links = eachPort((port) => LINK.unpack(sides[SIDES[port]]));
    const slots = eachPort((port) => slot(m, SIDES[port], taken.bit(port), flush));
    const instruction = m.register('instruction', BYTE, { reset: STRAIGHT });
    const word = select(loading, STRAIGHT, instruction).named('word');
    const goal = (port: Port): Value => word.bits(2 * port + 1, 2 * port);
    // An instruction and its select must meet, so while loading they pass together.
    const joined = allOf([links[A].valid, links[B].valid, slots[C].valid.not(), slots[D].valid.not()]).named('joined');
    const moves = eachPort((port) => {
      const isFull = choose(
        goal(port),
        slots.map(({ valid }) => valid),
      ).as(bool);
      return allOf([links[port].valid, isFull.not(), joined.or(loading.not())]).named(`${SIDES[port]}_moves`);
    });
    for (const port of PORTS) {
      const [first, second, third] = PORTS.filter((other) => other !== port) as [Port, Port, Port];
      const feeds = (source: Port): Bit => goal(source).eq(port);
      const data = select(
        feeds(first),
        links[first].data,
        select(feeds(second), links[second].data, links[third].data),
      );
      slots[port].fill(anyOf([first, second, third].map((source) => feeds(source).and(moves[source]))), data);
    }
    const [isSelected, isLegal] = [
      allOf([loading, joined, links[B].data.bit(SELECT_ROUTER)]),
      isAmong(links[A].data, ROUTER_WORDS),
    ];
    instruction.set(links[A].data, { when: isSelected.and(isLegal) });
    m.raise('malformed', isSelected.and(isLegal.not()));
    const [a, b, c, d] = eachPort((port) => slots[port].link);
    const takes = concat(PORTS.map((port) => moves[port].or(goal(port).eq(port))));
    return { a, b, c, d, takes, busy: anyOf(slots.map(({ valid }) => valid)) };
  },
  { about: 'Two paths among four ports. A word that arrives at an output is dropped.' },
);
