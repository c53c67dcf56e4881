import { at } from '../../base/index.js';
import { makeType, sameType, typeRange, wrapTo, type Type } from '../type.js';
import { evaluateClosed } from './evaluate.js';
import { foldTree, type Expression, type NodeOf, type Operation } from './expression.js';
import { neverWraps, nodeRange, span } from './range.js';
import { copyTrace } from './trace.js';

const NO_OPERANDS: readonly Expression[] = Object.freeze([]);

export function constantNode(type: Type, stored: bigint): Expression {
  const value = wrapTo(type, stored);
  return Object.freeze({ kind: 'constant', value, type, operands: NO_OPERANDS, range: span(value) });
}

export function netNode(name: string, type: Type): NodeOf<'net'> {
  return Object.freeze({ kind: 'net', name, type, operands: NO_OPERANDS, range: typeRange(type) });
}

/** A cast of a cast is one cast, when the inner one loses no bit that the outer one keeps. */
function fuseCasts(outer: NodeOf<'cast'>): Expression {
  const inner = at(outer.operands, 0);
  if (outer.shift === 0 && sameType(outer.type, inner.type)) return inner;
  if (inner.kind !== 'cast' || inner.label !== undefined) return outer;
  const keepsInnerBits = outer.shift <= 0 && outer.type.width - outer.shift <= inner.type.width;
  if (!keepsInnerBits && !(neverWraps(inner) && (inner.shift >= 0 || outer.shift <= 0))) return outer;
  return copyTrace(inner, castNode(at(inner.operands, 0), outer.type, inner.shift + outer.shift));
}

function dropIdentity(node: NodeOf<'bitwise'>): Expression {
  const ones = wrapTo(node.type, -1n);
  for (const [position, operand] of node.operands.entries()) {
    if (operand.kind !== 'constant') continue;
    const [neutral, decisive] = { and: [ones, 0n], or: [0n, ones], xor: [0n, undefined] }[node.operator];
    if (operand.value === neutral) return at(node.operands, 1 - position);
    if (operand.value === decisive) return operand;
  }
  return node;
}

/** Such as x ^ x and x < x. A linter folds these too, and then warns of the constant comparisons that follow. */
function withItself(node: Expression): Expression | undefined {
  const [left, right] = node.operands;
  if (!left || left !== right || !('operator' in node) || node.kind === 'digits') return undefined;
  if (node.operator === 'and' || node.operator === 'or') return left;
  if (node.operator === 'add' || node.operator === 'mul') return undefined;
  return constantNode(node.type, ['eq', 'le', 'ge'].includes(node.operator) ? 1n : 0n);
}

function simplifyByKind(node: Expression): Expression {
  const [first, second] = [at(node.operands, 0), node.operands[1]];
  const isZero = (operand: Expression | undefined): boolean => operand?.kind === 'constant' && operand.value === 0n;
  switch (node.kind) {
    case 'cast':
      return fuseCasts(node);
    case 'bitwise':
      return dropIdentity(node);
    case 'arithmetic':
      if (node.operator === 'add' && isZero(first)) return at(node.operands, 1);
      return node.operator !== 'mul' && isZero(second) ? first : node;
    case 'select':
      if (second === node.operands[2]) return at(node.operands, 1);
      return first.kind === 'constant' ? at(node.operands, isZero(first) ? 2 : 1) : node;
    case 'shift': {
      if (second?.kind !== 'constant') return node;
      const distance = Math.min(Number(second.value), node.type.width);
      return castNode(first, node.type, node.direction === 'left' ? distance : -distance);
    }
    case 'not':
      return first.kind === 'not' ? at(first.operands, 0) : node;
    case 'concat':
      return second ? node : castNode(first, node.type, 0);
    case 'reduce':
      return first.type.width === 1 ? castNode(first, node.type, 0) : node;
    default:
      return node;
  }
}

function simplify(node: Expression): Expression {
  if (node.kind === 'read') return node;
  if (node.range.min === node.range.max) return constantNode(node.type, node.range.min);
  if (node.operands.every(({ kind }) => kind === 'constant')) return constantNode(node.type, evaluateClosed(node));
  return withItself(node) ?? simplifyByKind(node);
}

/** Builds a node. Constants fold here, so that the smallest arrays carry no dead logic and draw no lint warning. */
export function makeNode(operation: Operation, type: Type, operands: readonly Expression[]): Expression {
  const ranges = operands.map((operand) => operand.range);
  const range = nodeRange(operation, type, ranges);
  return simplify(Object.freeze({ ...operation, type, operands: Object.freeze([...operands]), range }));
}

export function castNode(operand: Expression, type: Type, shift: number): Expression {
  return makeNode({ kind: 'cast', shift }, type, [operand]);
}

/** The same number in another type, dropping the bits that it has no room for. */
export function convertNode(operand: Expression, type: Type): Expression {
  return castNode(operand, type, type.frac - operand.type.frac);
}

/** The stored integer, with the binary point set aside. */
export function wholeNode(node: Expression): Expression {
  return castNode(node, makeType(node.type.width, node.type.signed), 0);
}

export function labelled(node: Expression, label: string | undefined): Expression {
  if (label === undefined || node.operands.length === 0) return node;
  return copyTrace(node, Object.freeze({ ...node, label }));
}

/** Rebuilds expressions with their nets replaced by others of the same type. */
export function substitute(
  roots: readonly Expression[],
  replace: (net: NodeOf<'net'>) => Expression,
): (root: Expression) => Expression {
  return foldTree<Expression>(roots, (node, operands) => {
    if (node.kind === 'net') return replace(node);
    return node.kind === 'constant' ? node : makeNode(node, node.type, operands);
  });
}
