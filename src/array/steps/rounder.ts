import { get, memoized } from '../../base/collections.js';
import type { Module } from '../../hdl/module.js';
import type { Bit, Value } from '../../hdl/value.js';
import { exceeds, keptType } from '../../kernel/factorisation/cells.js';
import { Frame } from './frame.js';
import type { StepPlan } from './plan.js';

const rounder = memoized((plan: StepPlan): Module => {
  const { kernel, link } = plan;
  const m = new Frame(plan, 'rounder', { about: 'Rounds an entry to an operand, and finds one that is out of range.' });
  const [entry, due] = [m.read('entry', link), m.flag('due')];
  const nearest = entry.round(kernel.type.frac).named('nearest');
  m.raise('overflow', due.and(exceeds(nearest, kernel.type).or(exceeds(entry, keptType(kernel)))));
  return m.replicated({ operand: [nearest.wrap(kernel.type), due] });
});

/** An entry in the ports' format. */
export function operandOf(m: Frame, entry: Value, due: Bit): Value {
  return get(m.add(rounder(m.plan), { entry, due }), 'operand');
}
