import type { Hardening } from '../array/index.js';
import { bool, HIGH, sint, stored, type Bit, type Module } from '../hdl/index.js';
import { Part } from '../hdl/signals/index.js';
import { Modulus, type Residue } from '../protect/codes/modulus.js';
import { token } from '../shell/index.js';
import type { Geometry } from './geometry.js';
import { MOVES, wiresOf } from './wires.js';

export const PRODUCT_STAGES = 2;

const THREE = new Modulus(3);

/**
 * The requantiser's multipliers. They are most of its area, so they are there once, with a check modulo 3. A flip changes a
 * product by a power of two, and the product has a bit to spare so that this cannot wrap.
 */
export function multipliers(geometry: Geometry, hardening: Hardening): Module {
  const m = new Part('multipliers', 'Multiplies sums by their scales, in two stages.', 'output');
  const [{ products, multiplies }, moves] = [wiresOf(geometry), m.read(MOVES)];
  const checks = products.map((wires, lane) => {
    const [left, right] = [m.read(wires.left), m.read(wires.right)];
    const low = stored(m, `low_${lane}`, left.mul(right.bits(15, 0)), moves);
    const high = stored(m, `high_${lane}`, left.mul(right.bits(31, 16).as(sint(16))), moves);
    const product = stored(m, `product_${lane}`, high.shl(16).add(low).wrap(wires.product.type), moves);
    m.drive(wires.product, product);
    return (): Bit => {
      const operands = { left, right };
      const residueOf = (side: keyof typeof operands): Residue =>
        THREE.store(m, `${side}_residue_${lane}`, THREE.shrink(THREE.of(operands[side])), moves);
      const expected = THREE.store(m, `expected_${lane}`, THREE.times(residueOf('left'), residueOf('right')), moves);
      const gap = THREE.add(THREE.fold(THREE.fold(THREE.of(product))), THREE.negate(expected));
      return THREE.isZero(THREE.store(m, `gap_${lane}`, gap, HIGH)).not();
    };
  });
  if (geometry.tries !== undefined) {
    const state = m.group('For each stage, whether it holds a product.');
    const isDue = state
      .register('due', bool)
      .set(token(state, 'valid', m.read(multiplies), 0, () => moves)(PRODUCT_STAGES));
    hardening.monitor.check(
      m,
      'multipliers',
      checks.map((isWrong) => isDue.and(isWrong())),
    );
  }
  return m.finish();
}
