import { at } from '../../base/index.js';
import { holds, typeRange, type Range, type Type } from '../type.js';
import { foldTree, type ArithmeticOperator, type Comparison, type Expression, type Operation } from './expression.js';

export function span(...values: bigint[]): Range {
  return {
    min: values.reduce((least, value) => (value < least ? value : least)),
    max: values.reduce((greatest, value) => (value > greatest ? value : greatest)),
  };
}

export function union(left: Range, right: Range): Range {
  return span(left.min, left.max, right.min, right.max);
}

export function scaled({ min, max }: Range, shift: number): Range {
  return { min: min << BigInt(shift), max: max << BigInt(shift) };
}

function arithmeticRange(operator: ArithmeticOperator, left: Range, right: Range): Range {
  switch (operator) {
    case 'add':
      return { min: left.min + right.min, max: left.max + right.max };
    case 'sub':
      return { min: left.min - right.max, max: left.max - right.min };
    case 'mul':
      return span(left.min * right.min, left.min * right.max, left.max * right.min, left.max * right.max);
  }
}

function comparisonRange(operator: Comparison, left: Range, right: Range): Range {
  const { min, max } = arithmeticRange('sub', left, right);
  const [less, equal, greater] = [min < 0n, min <= 0n && max >= 0n, max > 0n];
  const [canHold, canFail] = {
    eq: [equal, less || greater],
    ne: [less || greater, equal],
    lt: [less, equal || greater],
    le: [less || equal, greater],
    gt: [greater, less || equal],
    ge: [greater || equal, less],
  }[operator];
  return { min: canFail ? 0n : 1n, max: canHold ? 1n : 0n };
}

/** Bounds on a result before it is wrapped, where we can tell them. */
function exactRange(operation: Operation, operands: readonly Range[]): Range | undefined {
  switch (operation.kind) {
    case 'constant':
      return span(operation.value);
    case 'arithmetic':
      return arithmeticRange(operation.operator, at(operands, 0), at(operands, 1));
    case 'compare':
      return comparisonRange(operation.operator, at(operands, 0), at(operands, 1));
    case 'select': {
      const [left, right, { picks }] = [at(operands, 1), at(operands, 2), operation];
      return picks
        ? { min: span(left.min, right.min)[picks], max: span(left.max, right.max)[picks] }
        : union(left, right);
    }
    case 'bitwise': {
      const masks = operation.operator === 'and' ? operands.filter(({ min }) => min >= 0n) : [];
      return masks.length > 0 ? { min: 0n, max: span(...masks.map(({ max }) => max)).min } : undefined;
    }
    case 'cast':
      return scaled(at(operands, 0), operation.shift);
    case 'float':
      return operation.float.operator === 'exactProduct' ? typeRange(operation.float.result) : undefined;
    default:
      return undefined;
  }
}

export function nodeRange(operation: Operation, type: Type, operands: readonly Range[]): Range {
  const exact = exactRange(operation, operands);
  return exact && holds(type, exact) ? exact : typeRange(type);
}

/** Bounds on an expression when some nets are known to stay inside `range`. */
export function rangeGiven(root: Expression, nets: readonly string[], range: Range): Range {
  return foldTree<Range>([root], (node, operands) =>
    node.kind === 'net' && nets.includes(node.name) ? range : nodeRange(node, node.type, operands),
  )(root);
}

/** Whether a node's exact result always fits its type, so that nothing is lost to wrapping. */
export function neverWraps(node: Expression): boolean {
  const ranges = node.operands.map((operand) => operand.range);
  const exact = exactRange(node, ranges);
  return exact !== undefined && holds(node.type, exact);
}
