import { at, userLine } from '../../base/index.js';
import { isFloatType, type FloatType } from '../../hdl/index.js';
import { foldTree, neverWraps, traceOf, type Expression, type NodeOf, type Trace } from '../../hdl/nodes/index.js';

/** The arithmetic in which a check column works. A `shared` operand has the same value in every column. */
export interface Algebra<T> {
  /** The sum of a shared value; absent if the check cannot handle one. */
  repeated(shared: Expression): T | undefined;
  add(operator: 'add' | 'sub', left: T, right: T): T;
  times(sum: T, shared: Expression): T;
  /** The same by a shared float; absent if the check cannot handle one. */
  readonly timesFloat?: (sum: T, shared: Expression, type: FloatType) => T;
  shifted(sum: T, places: number): T;
  select(shared: Expression, ifTrue: T, ifFalse: T): T;
}

/** `value` equals the sum in its low `exactBits` bits; `lostAt` is the node that corrupted the rest. */
interface Linear<T> {
  readonly value: T;
  readonly exactBits: number;
  readonly lostAt?: Expression;
}

/** What a node's values along the check axis add up to. */
type Sum<T> =
  | { readonly kind: 'shared' }
  | ({ readonly kind: 'linear' } & Linear<T>)
  | { readonly kind: 'nonlinear'; readonly culprit: Expression };

function asLinear<T>(node: Expression, sum: Sum<T>, algebra: Algebra<T>): Linear<T> | undefined {
  if (sum.kind === 'linear') return sum;
  const value = algebra.repeated(node);
  return value === undefined ? undefined : { value, exactBits: Infinity };
}

function linearRule<T>(node: Expression, sums: readonly Sum<T>[], algebra: Algebra<T>): Linear<T> | undefined {
  const operand = (position: number): Expression => at(node.operands, position);
  const from = (positions: readonly number[], make: (values: T[]) => T): Linear<T> | undefined => {
    const parts = positions.flatMap((position) => asLinear(operand(position), at(sums, position), algebra) ?? []);
    if (parts.length < positions.length) return undefined;
    const leastExact = parts.reduce((least, part) => (part.exactBits < least.exactBits ? part : least));
    return { ...leastExact, value: make(parts.map(({ value }) => value)) };
  };
  const shared = sums.findIndex(({ kind }) => kind === 'shared');
  if (node.kind === 'arithmetic') {
    const { operator } = node;
    if (operator !== 'mul') return from([0, 1], (values) => algebra.add(operator, at(values, 0), at(values, 1)));
    return shared < 0 ? undefined : from([1 - shared], (values) => algebra.times(at(values, 0), operand(shared)));
  }
  if (node.kind === 'float') {
    const [{ operator, operands }, { timesFloat }] = [node.float, algebra];
    const [type, isWhole] = [at(operands, 0), operands[1]?.float === undefined];
    if (operator !== 'exactProduct' || !isWhole || shared !== 0 || !isFloatType(type) || !timesFloat) return undefined;
    return from([1], (values) => timesFloat(at(values, 0), operand(0), type));
  }
  if (node.kind === 'select' && shared === 0) {
    return from([1, 2], (values) => algebra.select(operand(0), at(values, 0), at(values, 1)));
  }
  if (node.kind !== 'cast' || node.shift < 0) return undefined;
  const shifted = from([0], (values) => algebra.shifted(at(values, 0), node.shift));
  return shifted && { ...shifted, exactBits: shifted.exactBits + node.shift };
}

function sumOf<T>(node: Expression, sums: readonly Sum<T>[], algebra: Algebra<T>): Sum<T> {
  const broken = sums.find(({ kind }) => kind === 'nonlinear');
  if (broken) return broken;
  if (sums.every(({ kind }) => kind === 'shared')) return { kind: 'shared' };
  const sum = linearRule(node, sums, algebra);
  if (!sum) return { kind: 'nonlinear', culprit: node };
  const { width } = node.type;
  return {
    ...sum,
    kind: 'linear',
    ...(!neverWraps(node) && sum.exactBits > width && { exactBits: width, lostAt: node }),
  };
}

/** The user's call that a node is part of: the nearest traced node at or above it. */
export function blame(root: Expression, culprit: Expression): string {
  const found = foldTree<{ trace?: Trace } | undefined>([root], (node, operands) => {
    const below = node === culprit ? {} : operands.find((operand) => operand !== undefined);
    return below && { trace: below.trace ?? traceOf(node) };
  })(root)?.trace;
  const line = found && userLine(found.origin);
  return [found?.call ?? culprit.kind, ...(line === undefined ? [] : [line])].join(', ');
}

/**
 * For each root, its sum over the columns, or the node that is not linear.
 * `summed` gives the sum of a net, unless the columns share that.
 */
export function linearSums<T>(
  roots: readonly Expression[],
  summed: (net: NodeOf<'net'>) => Linear<T> | undefined,
  algebra: Algebra<T>,
): (root: Expression) => Linear<T> | { readonly culprit: Expression } {
  const sums = foldTree<Sum<T>>(roots, (node, operands) => {
    if (node.kind !== 'net') return sumOf(node, operands, algebra);
    const sum = summed(node);
    return sum ? { ...sum, kind: 'linear' } : { kind: 'shared' };
  });
  return (root) => {
    const sum = sums(root);
    return sum.kind === 'nonlinear' ? sum : (asLinear(root, sum, algebra) ?? { culprit: root });
  };
}
