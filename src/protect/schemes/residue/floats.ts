// A float unit is checked exactly, with no threshold: its mantissas by residues, and its signs, exponents and shift
// distances by working them out again.
import { withVariants, type SystolicArray } from '../../../array/index.js';
import { at, cached, get, known, mapValues } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { anyOf, bool, Builder, makeType, preserved, Scope, Value } from '../../../hdl/index.js';
import type { Bit, BuiltStep, State } from '../../../hdl/index.js';
import { netNode, postOrder, substitute, type Expression } from '../../../hdl/nodes/index.js';
import type { Monitor, Part } from '../../../hdl/signals/index.js';
import type { Kernel } from '../../../kernel/index.js';
import { blame } from '../../codes/linear.js';
import { LowCostResidue, type Residue } from '../../codes/low-cost-residue.js';
import { upsetFlag } from '../../passes/rebuild.js';
import { isRouting } from './in-each-cell.js';
import { predicted } from './mantissas.js';

export function hasFloatUnits({ streams }: Kernel): boolean {
  return postOrder(streams.flatMap(({ next }) => next ?? [])).some(({ kind }) => kind === 'float');
}

/** Why these checks would leave some of a cell out, if they would. */
export function floatFlaw(kernel: Kernel, modulus: number): Refusal | undefined {
  if (!Number.isInteger(Math.log2(modulus + 1)))
    return `floats need a modulus one below a power of two, such as 3, 7 or 15, under which a shift is a rotation`;
  for (const { name, next } of kernel.streams) {
    const culprit = next && postOrder([next]).find((node) => node.kind !== 'float' && !isRouting(kernel, node));
    if (culprit) return `stream ${name} is not made of float operations alone (${blame(next, culprit)})`;
  }
  return undefined;
}

/** Follows the steps of one stage. Its inputs are nets that stand for the real values. */
class StageCheck {
  readonly real = new Map<string, Value>();
  readonly findings: Bit[] = [];
  readonly #scope = new Scope([]);
  readonly #nets = new Map<Expression, Value>();
  readonly #compared = new Set<Expression>();
  readonly #predicted = new Map<Expression, Residue>();

  constructor(
    private readonly code: LowCostResidue,
    steps: readonly BuiltStep[],
  ) {
    const last = steps.reduce<State>(
      (state, step) => this.#follow({ ...this.#observed(step.before), ...state }, step),
      {},
    );
    this.#settle(last);
    this.#compare(last, at(steps, steps.length - 1).after);
  }

  #observed(values: State): State {
    return mapValues(values, (value, name) =>
      cached(this.#nets, value.node, () => {
        if (value.node.kind === 'constant') return value;
        const key = this.#scope.claim(name);
        this.real.set(key, value);
        return new Value(netNode(key, makeType(value.type.width, value.type.signed)));
      }),
    );
  }

  #follow(state: State, { step, steering: steered, mantissa }: BuiltStep): State {
    const [steering, made] = [step.steering?.(state) ?? {}, this.#observed(mantissa)];
    this.#compare(steering, steered);
    if (!step.mantissa) this.#settle(state);
    else {
      const residueOf = (value: Value): Residue => this.#predicted.get(value.node) ?? this.code.of(value);
      const { residues, wrong } = predicted(this.code, step.mantissa, { state, steering, made, residueOf });
      for (const [name, residue] of Object.entries(residues)) this.#predicted.set(get(made, name).node, residue);
      if (wrong) this.findings.push(wrong.named('misplaced'));
    }
    return step.next(state, steering, made);
  }

  /** Holds the mantissas of a state against their residues. */
  #settle(state: State): void {
    for (const [name, value] of Object.entries(state)) {
      const residue = this.#predicted.get(value.node);
      if (!residue) continue;
      const difference = [...this.code.of(value), ...this.code.negated(residue)];
      this.findings.push(this.code.isZero(difference).not().named(`${name}_wrong`));
      this.#predicted.delete(value.node);
    }
  }

  #compare(own: State, real: State): void {
    for (const [name, value] of Object.entries(real)) {
      if (this.#compared.has(value.node)) continue;
      this.#compared.add(value.node);
      const [expected, found] = [get(own, name), get(this.#observed({ [name]: value }), name)];
      if (expected.node !== found.node) this.findings.push(expected.ne(found).named(`${name}_differs`));
    }
  }
}

/** High if a stage of a float unit went wrong. That holds whatever the stage is given, so bubbles raise no alarm. */
function checked(m: Part, code: LowCostResidue, steps: readonly BuiltStep[]): Bit[] {
  const { real, findings } = new StageCheck(code, steps);
  const wrong = anyOf(findings).node;
  if (wrong.kind === 'constant') return [];
  const about = 'Checks a stage of a float unit: mantissas by their residues, and the rest by working it out again.';
  const inner = new Builder('float_check', { role: 'checker', about });
  const logic = substitute([wrong], ({ name: key, type }) => inner.input(key, type).node)(wrong);
  // Synthesis would share the logic that is worked out again with the unit's own.
  const instance = m.instance('check', preserved(inner.finish({ wrong: new Value(logic) })));
  instance.linkAll(({ key }) => known(real, key));
  return [get(instance.outputs, 'wrong').as(bool)];
}

/** The array with a check on each float operation of its cells. */
export function withFloatChecks(array: SystolicArray, modulus: number, monitor: Monitor): SystolicArray {
  const code = new LowCostResidue(Math.log2(modulus + 1));
  const checkFloats = (m: Part, stages: readonly (readonly BuiltStep[])[]): void => {
    const findings = stages.flatMap((steps) => checked(m, code, steps));
    if (findings.length > 0) monitor.raise(m, 'fault', 'float_units', upsetFlag(m, anyOf(findings), 'unit_wrong'));
  };
  return withVariants(array, (variant) => (variant.kind === 'cell' ? { ...variant, checkFloats } : variant));
}
