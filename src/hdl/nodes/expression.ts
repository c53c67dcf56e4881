import { at, known } from '../../base/index.js';
import type { FloatOperation } from '../../float/index.js';
import type { Range, Type } from '../type.js';

export type ArithmeticOperator = 'add' | 'sub' | 'mul';
export type BitOperator = 'and' | 'or' | 'xor';
export type Comparison = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

/**
 * What a node does. Each works on its operands' stored integers exactly and wraps the result to the node's type;
 * binary points were aligned when the node was built.
 */
export type Operation =
  | { readonly kind: 'constant'; readonly value: bigint }
  | { readonly kind: 'net'; readonly name: string }
  | { readonly kind: 'arithmetic'; readonly operator: ArithmeticOperator }
  | { readonly kind: 'bitwise'; readonly operator: BitOperator }
  | { readonly kind: 'not' }
  /** Its operand, one bit. A simulator that has that as X gives 0. */
  | { readonly kind: 'definite' }
  | { readonly kind: 'reduce'; readonly operator: BitOperator }
  | { readonly kind: 'compare'; readonly operator: Comparison }
  /** Operands: condition, if true, if false. `picks` says that the condition chooses the lesser or the greater. */
  | { readonly kind: 'select'; readonly picks?: 'min' | 'max' }
  /** Times 2 to the power `shift`, rounded down: every extension, slice and constant shift. */
  | { readonly kind: 'cast'; readonly shift: number }
  /** Operands: value, distance. */
  | { readonly kind: 'shift'; readonly direction: 'left' | 'right' }
  /** Whole and unsigned, rounded down, and built a digit at a time. A quotient must fit, or its value is undefined. */
  | { readonly kind: 'digits'; readonly operator: 'div' | 'sqrt' }
  /** On the bits of floats, or between those and fixed point. */
  | { readonly kind: 'float'; readonly float: FloatOperation }
  /** The first operand takes the lowest bits. */
  | { readonly kind: 'concat' }
  /** Operand: the address. */
  | { readonly kind: 'read'; readonly memory: string };

export type Expression = Operation & {
  readonly type: Type;
  readonly operands: readonly Expression[];
  /** Bounds on the value, often tighter than the type's. */
  readonly range: Range;
  /** The name that the user wants for this value's wire. */
  readonly label?: string;
};

export type NodeOf<K extends Operation['kind']> = Extract<Expression, { kind: K }>;

/** Every node under the roots, once, operands before their users. Iterative, since chains can be long. */
export function postOrder(roots: readonly Expression[]): Expression[] {
  const order: Expression[] = [];
  const seen = new Set<Expression>();
  // A node goes on the stack twice: to be expanded, and then under a marker, to be listed.
  const stack: (Expression | null)[] = roots.toReversed();
  for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
    if (node === null) order.push(stack.pop() as Expression);
    else if (!seen.has(node)) {
      seen.add(node);
      stack.push(node, null);
      for (let operand = node.operands.length - 1; operand >= 0; operand--) stack.push(at(node.operands, operand));
    }
  }
  return order;
}

/** Gives each node a result made from its operands' results, and returns the look-up. */
export function foldTree<T>(
  roots: readonly Expression[],
  visit: (node: Expression, operands: T[]) => T,
): (node: Expression) => T {
  const results = new Map<Expression, T>();
  const resultOf = (node: Expression): T => known(results, node);
  for (const node of postOrder(roots)) results.set(node, visit(node, node.operands.map(resultOf)));
  return resultOf;
}

export function netsIn(roots: readonly Expression[]): NodeOf<'net'>[] {
  return postOrder(roots).filter((node) => node.kind === 'net');
}

/** What to call something that is made from a value: its label, or its net's name less a register's suffix. */
export function nameOf(node: Expression, fallback: string): string {
  return node.label ?? (node.kind === 'net' ? stemOf(node.name) : fallback);
}

/** The name of a register or a memory without its suffix. */
export function stemOf(name: string): string {
  return name.replace(/_(q|mem)$/, '');
}
