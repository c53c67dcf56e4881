import { at, cached, get, mapValues } from '../../../base/index.js';
import { bool, makeType, Scope, Value, type Bit, type BuiltStep, type State } from '../../../hdl/index.js';
import { netNode, type Expression } from '../../../hdl/nodes/index.js';
import type { LowCostResidue, Residue } from '../../codes/low-cost-residue.js';
import { predicted } from './mantissas.js';

/** What one stage's check hands to the next. */
export interface Carried {
  /** By the names of the mantissas. */
  readonly residues: State;
  /** Low while the stages before still hold what they powered up with, which fits no residue. */
  readonly isPrimed: Bit;
}

/** Follows the steps of one stage. Its inputs are nets that stand for the real values. */
export class StageCheck {
  readonly real = new Map<string, Value>();
  readonly findings: Bit[] = [];
  /** For the next stage. The last holds them against its mantissas instead. */
  readonly residues: State;
  readonly #isPrimed: Bit;
  readonly #scope = new Scope([]);
  readonly #nets = new Map<Expression, Value>();
  readonly #compared = new Set<Expression>();
  readonly #predicted = new Map<Expression, Residue>();

  constructor(
    private readonly code: LowCostResidue,
    steps: readonly BuiltStep[],
    carried: Carried,
    isLast: boolean,
  ) {
    const first = this.#observed(at(steps, 0).before);
    this.#isPrimed = this.#net('primed', carried.isPrimed).as(bool);
    for (const [name, residue] of Object.entries(carried.residues))
      this.#predicted.set(get(first, name).node, [this.#net(`${name}_residue`, residue)]);
    const last = steps.reduce<State>(
      (state, step) => this.#follow({ ...this.#observed(step.before), ...state }, step),
      {},
    );
    if (isLast) this.#settle(last);
    const pending = Object.entries(last).flatMap(([name, { node }]) => {
      const residue = this.#predicted.get(node);
      return residue ? [[name, code.single(residue)] as const] : [];
    });
    this.residues = Object.fromEntries(pending);
    this.#compare(last, at(steps, steps.length - 1).after);
  }

  #net(name: string, value: Value): Value {
    return cached(this.#nets, value.node, () => {
      if (value.node.kind === 'constant') return value;
      const key = this.#scope.claim(name);
      this.real.set(key, value);
      return new Value(netNode(key, makeType(value.type.width, value.type.signed)));
    });
  }

  #observed(values: State): State {
    return mapValues(values, (value, name) => this.#net(name, value));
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
      this.findings.push(this.code.isZero(difference).not().and(this.#isPrimed).named(`${name}_wrong`));
      this.#predicted.delete(value.node);
    }
  }

  #compare(own: State, real: State): void {
    for (const [name, value] of Object.entries(real)) {
      if (this.#compared.has(value.node)) continue;
      this.#compared.add(value.node);
      const [expected, found] = [get(own, name), this.#net(name, value)];
      if (expected.node !== found.node) this.findings.push(expected.ne(found).named(`${name}_differs`));
    }
  }
}
