import { parameter, sint, uint, type Type } from '../language.js';

export const DEFAULT_DEPTH = 1024;

export const EXTENT = { min: 1, max: 1024 };
export const BITS = { min: 1, max: 64 };
export const DEPTH = { min: 1, max: 2 ** 20 };

/** The parameters that the plain arithmetic designs share. */
export const width = parameter.integer({ ...BITS, default: 8, about: 'Bits in each operand' });
export const FRACTION = { min: 0, max: 64 };
export const frac = parameter.integer({ ...FRACTION, default: 0, about: 'Those after the binary point' });
export const signed = parameter.flag({ default: true, about: "Whether the operands are two's complement" });

/** Which of those three are set to other than their defaults. */
export function formatsIn(given: Readonly<{ width: number; frac: number; signed: boolean }>): Record<string, boolean> {
  return { width: given.width !== width.default, frac: given.frac !== frac.default, signed: !given.signed };
}

export const pipeline = parameter.integer({
  min: 0,
  max: 6,
  default: 0,
  about: 'Stages in each PE: 1 follows the whole multiplier, and more split it, or the adder of floats',
});

export const flow = parameter.choice(['stall', 'credit'], {
  default: 'stall',
  about: 'When a result is not taken, the whole array stalls, or else it runs on into a FIFO and has no global enable',
});

export function fixedPoint(bits: number, isSigned: boolean, fractionBits: number = 0): Type {
  return (isSigned ? sint : uint)(bits, fractionBits);
}

export const pack = parameter.integer({ min: 1, max: 2, default: 1, about: 'Products in each multiplier' });
