import { at, count, get, Random, type Dictionary } from '../../../base/index.js';
import { PRIMITIVE, sequenceOf, tapRank, type Polynomial } from '../../../diagnosis/index.js';
import { concat, constant, select, uint, type Module } from '../../../hdl/index.js';
import { Part } from '../../../hdl/signals/index.js';
import { conesOf, type ConeInput } from './cones.js';
import { BIST, patternWire } from './signals.js';

/** For each input of a PE, where on the line each of its bits is read. */
export type Taps = Dictionary<readonly number[]>;

/** An LFSR, extended by a shift register. */
export interface Patterns {
  readonly polynomial: Polynomial;
  readonly length: number;
  readonly taps: ReadonlyMap<Module, Taps>;
}

const SEED = 1;

function widthOf(cone: readonly ConeInput[]): number {
  return cone.reduce((bits, { port }) => bits + port.type.width, 0);
}

/** The offsets in the sequence that a cone sees together. A value from an earlier cycle is an earlier bit. */
function offsetsOf(cone: readonly ConeInput[], taps: Taps): number[] {
  const deepest = Math.max(0, ...cone.map(({ lag }) => lag));
  return cone.flatMap(({ port, lag }) => get(taps, port.key).map((tap) => tap + deepest - lag));
}

function spread({ inputs }: Module, stride: number, gap: number): Taps {
  let next = 0;
  return Object.fromEntries(
    inputs.map(({ key, type: { width } }) => {
      const taps = count(width).map((bit) => next + bit * stride);
      next = at(taps, width - 1) + 1 + gap;
      return [key, taps];
    }),
  );
}

/** Chen's condition. A PE delays its operands, so plain neighbouring taps would meet, and each halve the patterns. */
function independentTaps(pe: Module, polynomial: Polynomial): Taps | undefined {
  const cones = conesOf(pe);
  if (cones.some((cone) => widthOf(cone) > polynomial.degree)) return undefined;
  const steps = count(1 + Math.max(0, ...cones.flat().map(({ lag }) => lag)));
  return steps
    .flatMap((stride) => steps.map((gap) => spread(pe, stride + 1, gap)))
    .find((taps) => cones.every((cone) => tapRank(polynomial, offsetsOf(cone, taps)) === widthOf(cone)));
}

/** The shortest LFSR that can give every cone of these PEs all its patterns. */
export function patternsFor(kinds: readonly Module[]): Patterns | undefined {
  for (const polynomial of PRIMITIVE) {
    const found = kinds.flatMap((pe) => {
      const taps = independentTaps(pe, polynomial);
      return taps ? [[pe, taps] as const] : [];
    });
    if (found.length < kinds.length) continue;
    const last = Math.max(...found.flatMap(([, taps]) => Object.values(taps).flat()));
    return { polynomial, length: Math.max(polynomial.degree, last + 1), taps: new Map(found) };
  }
  return undefined;
}

/** In cycle t of a test, place p of the line holds bit t + p of this. */
export function bitsFed({ polynomial, length }: Patterns, cycles: number): number[] {
  return sequenceOf(polynomial, new Random(SEED).bits(polynomial.degree) | 1n, length + cycles);
}

export function packed(bits: readonly number[]): bigint {
  return BigInt(`0b${bits.toReversed().join('')}`);
}

/** It gives all ones while the PEs settle, which enables every register and loads known values. */
export function generator(patterns: Patterns): Module {
  const { polynomial, length } = patterns;
  const terms = [polynomial.degree, ...polynomial.powers].map((power) => (power === 0 ? '1' : `x^${power}`));
  const m = new Part('patterns', `The test patterns, from ${terms.join(' + ')}.`, 'checker');
  const [line, settles] = [m.register('line', uint(length), { reset: 'none' }), m.read(BIST.settles)];
  const fed = concat(polynomial.powers.map((power) => line.bit(length - polynomial.degree + power))).parity();
  const start = constant(packed(bitsFed(patterns, 0)), line.type);
  line.set(select(settles, start, concat([line.bits(length - 1, 1), fed])), { when: m.read(BIST.tests) });
  m.drive(patternWire(length), select(settles, constant(0, line.type).not(), line));
  return m.finish();
}
