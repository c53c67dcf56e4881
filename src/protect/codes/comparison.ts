import { AUDIT_STAGES } from '../../design/index.js';
import { bitsFor, HIGH, sint, uint, type Bit, type Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import { ADDER_LEVELS, stagedSum, stagesOfSum, type Addend } from './adder-tree.js';

/** One comparison of a sum with its check. */
export interface SumCheck {
  readonly bits: number;
  readonly threshold: bigint;
}

/** The residual is read as signed: as unsigned, most clean runs would raise the alarm. */
export function isOver(residual: Value, { bits, threshold }: SumCheck): Bit {
  const signed = residual.as(sint(bits));
  return threshold === 0n ? residual.any() : signed.gt(threshold).or(signed.lt(-threshold));
}

/** High if the addends did not sum to zero while `validAt(0)` was high. Its pipeline does not stall. */
export function sumMismatch(
  m: Part,
  addends: readonly Addend[],
  check: SumCheck,
  validAt: (stage: number) => Bit,
  terms: number = addends.length,
): Bit {
  const levels = Math.max(ADDER_LEVELS, Math.ceil(bitsFor(terms) / AUDIT_STAGES));
  const to = stagesOfSum(terms, levels);
  const together = addends.map((item) => ({ item, stage: 0 }));
  return validAt(to).and(
    isOver(stagedSum(m, 'residual', together, { to, levels, type: uint(check.bits), move: () => HIGH }), check),
  );
}
