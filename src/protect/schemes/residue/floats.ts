// A float unit is checked exactly, with no threshold: its mantissas by residues, and its signs, exponents and shift
// distances by working them out again.
import { withVariants, type CellVariant, type SystolicArray } from '../../../array/index.js';
import { count, get, known, mapValues } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { anyOf, bool, Builder, HIGH, preserved, stored, Value } from '../../../hdl/index.js';
import type { Bit, BuiltUnit, State } from '../../../hdl/index.js';
import { postOrder, substitute, type Expression } from '../../../hdl/nodes/index.js';
import type { Monitor, Part } from '../../../hdl/signals/index.js';
import type { Kernel } from '../../../kernel/index.js';
import { blame } from '../../codes/linear.js';
import { LowCostResidue } from '../../codes/low-cost-residue.js';
import { upsetFlag } from '../../passes/rebuild.js';
import { isRouting } from './in-each-cell.js';
import { StageCheck, type Carried } from './stage-check.js';

export function hasFloatUnits({ streams }: Kernel): boolean {
  return postOrder(streams.flatMap(({ next }) => next ?? [])).some(({ kind }) => kind === 'float');
}

/** A choice between floats, or the logic on the outcomes of comparisons that makes it. */
function isChoice({ kind, type }: Expression): boolean {
  return kind === 'select' || (type.width === 1 && (kind === 'not' || kind === 'bitwise'));
}

/** Why these checks would leave some of a cell's arithmetic out, if they would. */
export function floatFlaw(kernel: Kernel, modulus: number): Refusal | undefined {
  if (!Number.isInteger(Math.log2(modulus + 1)))
    return `floats need a modulus one below a power of two, such as 3, 7 or 15, under which a shift is a rotation`;
  for (const { name, next } of kernel.streams) {
    const culprit =
      next && postOrder([next]).find((node) => node.kind !== 'float' && !isChoice(node) && !isRouting(kernel, node));
    if (culprit) return `stream ${name} is not made of float operations alone (${blame(next, culprit)})`;
  }
  return undefined;
}

/** The check's logic as a module, since synthesis would share what is worked out again with the unit's own. */
function instantiated(m: Part, { real, findings, residues }: StageCheck): { wrong: Bit; residues: State } {
  const logic = { wrong: anyOf(findings), ...residues };
  if (Object.values(logic).every(({ node }) => node.kind === 'constant')) return { wrong: logic.wrong, residues };
  const about = 'Checks a stage of a float unit: mantissas by their residues, and the rest by working it out again.';
  const inner = new Builder('float_check', { role: 'checker', about });
  const roots = Object.values(logic).map(({ node }) => node);
  const inside = substitute(roots, ({ name, type }) => inner.input(name, type).node);
  const check = preserved(inner.finish(mapValues(logic, ({ node }) => new Value(inside(node)))));
  const { outputs } = m.instance('check', check).linkAll(({ key }) => known(real, key));
  return { wrong: get(outputs, 'wrong').as(bool), residues: mapValues(residues, (_, name) => get(outputs, name)) };
}

/** For each stage of a unit, whether it went wrong. That holds whatever the unit is given, so bubbles raise no alarm. */
function checked(m: Part, code: LowCostResidue, unit: BuiltUnit, enableAfter: (stage: number) => Bit): Bit[] {
  const fresh: Carried = { residues: {}, isPrimed: HIGH };
  const state = m.group(
    'The residues that the mantissas of the next stage must have, and whether they mean anything yet.',
    false,
  );
  const later = ({ residues, isPrimed }: Carried, stage: number): Carried => {
    const [when, suffix] = [enableAfter(stage), `_s${stage + 1}`];
    return {
      residues: mapValues(residues, (residue, name) => stored(state, `${name}_residue${suffix}`, residue, when)),
      isPrimed: state.register(`primed${suffix}`, bool).set(isPrimed, { when }),
    };
  };
  let carried = fresh;
  return unit.map(({ stage, steps }, place) => {
    const next = unit[place + 1];
    const { wrong, residues } = instantiated(m, new StageCheck(code, steps, carried, next === undefined));
    const between = count((next?.stage ?? stage) - stage).map((step) => stage + step);
    carried = Object.keys(residues).length === 0 ? fresh : between.reduce(later, { ...carried, residues });
    return wrong;
  });
}

/** The array with a check on each float operation of its cells. */
export function withFloatChecks(array: SystolicArray, modulus: number, monitor: Monitor): SystolicArray {
  const code = new LowCostResidue(Math.log2(modulus + 1));
  const checkFloats: CellVariant['checkFloats'] = (m, units, enableAfter) => {
    const wrong = anyOf(units.flatMap((unit) => checked(m, code, unit, enableAfter)));
    if (wrong.node.kind !== 'constant') monitor.raise(m, 'fault', 'float_units', upsetFlag(m, wrong, 'unit_wrong'));
  };
  return withVariants(array, (variant) => (variant.kind === 'cell' ? { ...variant, checkFloats } : variant));
}
