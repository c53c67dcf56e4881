/** Left, up, right and down. PEs read the first two, and drive the others. */
export const PORTS = [0, 1, 2, 3] as const;
export type Port = (typeof PORTS)[number];
export const [A, B, C, D] = PORTS;

/** The rows and columns from an element to the neighbour at each port. */
// prettier-ignore
export const STEPS = [[0, -1], [-1, 0], [0, 1], [1, 0]] as const;

export function facing(port: Port): Port {
  return ((port + 2) % 4) as Port;
}

/** PEs have even rows and columns, and routers the other places. */
export function isPe(row: number, column: number): boolean {
  return row % 2 === 0 && column % 2 === 0;
}

export const OPCODES = {
  ...{ zero: 0x13, ones: 0x1c, alsoOnes: 0x23 },
  ...{ increment: 0x00, decrement: 0x2f, shiftInZero: 0x2c, shiftInOne: 0x0c, shiftRight: 0x3f },
  ...{ notA: 0x10, copyA: 0x20, notB: 0x15, copyB: 0x1a },
  ...{ add: 0x29, subtract: 0x06, compare: 0x26, and: 0x1b, or: 0x1e, xor: 0x16, pass: 0x1f, gate: 0x0f },
} as const;

const { zero, ones, alsoOnes, increment, decrement, shiftInZero, shiftInOne, shiftRight } = OPCODES;
const CONSTANTS = [zero, ones, alsoOnes];

/** The opcodes that do not wait for each operand. */
export const IGNORING_A: readonly number[] = [...CONSTANTS, OPCODES.notB, OPCODES.copyB];
export const IGNORING_B: readonly number[] = [
  ...[...CONSTANTS, increment, decrement, shiftInZero, shiftInOne, shiftRight, OPCODES.notA, OPCODES.copyA],
];

export type Output = 'result' | 'status';

/** What an instruction's top two bits put on C and D. */
// prettier-ignore
export const OUTPUTS = [['result', 'status'], ['status', 'status'], ['result', 'result'], ['status', 'result']] as const;

/** What a PE computes, as numbers. */
export function operate(opcode: number, a: number, b: number): Record<Output, number> {
  if (opcode === OPCODES.pass || (opcode === OPCODES.gate && b & 1)) return { result: a, status: b };
  if (opcode === OPCODES.gate) return { result: 0, status: 0 };
  const where = (bit: number, word: number): number => ((opcode >> bit) & 1 ? word & 0xff : 0);
  const [x, y] = [a | where(0, b) | where(1, ~b), where(2, a & ~b) | where(3, a & b)];
  const whole = opcode === shiftRight ? a >> 1 : opcode & 0x10 ? ~(x ^ y) & 0xff : x + y + (opcode & 0x20 ? 0 : 1);
  const [result, order] = [whole & 0xff, a === b ? 4 : a < b ? 2 : 1];
  return {
    result,
    status: (result === 0 ? 0x80 : 0) | (whole > 0xff ? 0x40 : 0) | (opcode === OPCODES.compare ? order : 0),
  };
}

/** A router's word has two bits for each port, which name where its words go. A port that names itself is an output. */
export function destination(word: number, port: Port): Port {
  return ((word >> (2 * port)) & 3) as Port;
}

export const STRAIGHT = 0xee;

/** Those that join two inputs to two different outputs. */
export const ROUTER_WORDS: readonly number[] = Array.from({ length: 256 }, (_, word) => word).filter((word) => {
  const isOutput = (port: Port): boolean => destination(word, port) === port;
  const reached = PORTS.filter((port) => !isOutput(port)).map((port) => destination(word, port));
  return reached.length === 2 && reached[0] !== reached[1] && reached.every(isOutput);
});

/** The bits of a word on B that make a PE and a router take the word on A as their instruction. */
export const [SELECT_PE, SELECT_ROUTER] = [1, 2];
