import { get, memoized } from '../../base/index.js';
import { bool, type Bit, type Module, type Value } from '../../hdl/index.js';
import { exceeds, keptType } from '../../kernel/index.js';
import { ColumnPart } from './column-part.js';
import type { StepPlan } from './plan.js';

const rounder = memoized((plan: StepPlan): Module => {
  const { kernel, link } = plan;
  const m = new ColumnPart(plan, 'rounder', 'Rounds an entry to an operand, and finds one that is out of range.');
  const [entry, due] = [m.input('entry', link), m.input('due', bool)];
  const nearest = entry.round(kernel.type.frac).named('nearest');
  m.raise('overflow', due.and(exceeds(nearest, kernel.type).or(exceeds(entry, keptType(kernel)))));
  return m.replicated({ operand: [nearest.wrap(kernel.type), due] });
});

/** An entry in the ports' format. */
export function operandOf(m: ColumnPart, entry: Value, due: Bit): Value {
  return get(m.add(rounder(m.plan), { entry, due }), 'operand');
}
