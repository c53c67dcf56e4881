import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import { array, inject, matmul, module, replay, residue, sint, uint } from '../../src/index.js';
import { Modulus } from '../../src/protect/codes/modulus.js';
import { applyScheme } from '../../src/protect/schemes.js';
import { horner, productLike, WS } from '../support/kernels.js';
import { SLOW } from '../support/slow.js';

test.each([3, 5, 7, 9, 129, 255])('residues modulo %i follow BigInt, negative values included', (number) => {
  const modulus = new Modulus(number);
  const cell = module('cell', { a: sint(9), b: sint(1), c: uint(21) }, (values) => {
    const [a, b, c] = Object.values(values).map((value) => modulus.of(value));
    const sum = modulus.add(modulus.times(a, b), modulus.negate(modulus.scale(modulus.add(c, a), -4n)));
    return { residue: modulus.settle(sum), isZero: modulus.isZero(sum) };
  });
  const simulator = new Simulator(cell);
  const values = fc.record({ a: fc.bigInt(-256n, 255n), b: fc.bigInt(-1n, 0n), c: fc.bigInt(0n, 2n ** 21n - 1n) });
  const property = fc.property(values, ({ a, b, c }) => {
    const [{ residue, isZero }, exact] = [simulator.cycle({ a, b, c }), a * b + 4n * (c + a)];
    expect([(residue - exact) % BigInt(number), isZero === 1n]).toEqual([0n, exact % BigInt(number) === 0n]);
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

test('a flipped operand is caught where the other is a multiple of the modulus', async () => {
  const inputs = {
    a: [
      [3, 6],
      [9, -3],
      [6, 6],
    ],
    b: [
      [3, 3],
      [6, -9],
    ],
  };
  const { outcomes } = await inject(matmul({ rows: 2, cols: 2 }).protect(residue()), { inputs, exhaustive: true });
  expect([outcomes.silent, outcomes.hung, outcomes.detected > 0]).toEqual([0, 0, true]);
});

test('a flip that makes a sum wrap by a multiple of the modulus is caught', async () => {
  // Two products of 2^14 fill half of 17 bits. With 2^15 more in the first, the sum is 3 * 2^15 too low.
  const inputs = { a: [[-128, -128]], b: [[-128], [-128]] };
  const design = matmul({ rows: 2, cols: 1 }).protect(residue());
  const outcomes = [];
  for (const cycle of [3, 4, 5]) {
    const { simulations } = await replay(design, `flip:engine.mesh.pe_0_0.c_q[15]@${cycle}`, {
      inputs,
      stalls: 'none',
      sim: 'icarus',
    });
    outcomes.push(simulations[0].outcome);
  }
  expect(outcomes.sort()).toEqual(['detected', 'masked', 'masked']);
});

test('a residue in each cell catches every upset of its arithmetic', SLOW, async () => {
  const design = array(horner, { project: 'i', size: { k: 2, j: 1 } }).protect(residue());
  const { outcomes } = await inject(design, { model: 'upset', exhaustive: true });
  expect([outcomes.silent, outcomes.hung, outcomes.detected > 0]).toEqual([0, 0, true]);
});

test('an even modulus is refused, and a cell that is not sums and products', () => {
  expect(() => applyScheme(matmul().protect(residue({ modulus: 8 })))).toThrow('modulus must be odd');
  const least = productLike(({ a, b, c }) => ({ c: c.min(a.add(b)) }));
  expect(() => applyScheme(array(least, WS).protect(residue()))).toThrow(
    /stream c is not made of additions and multiplications \(min, .*\).\nSchemes that apply: duplicate, parity, tmr, ecc.\n.*: recompute, mirror, /,
  );
});
