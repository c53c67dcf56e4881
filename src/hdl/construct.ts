import { at } from '../base/collections.js';
import { evaluateClosed } from './evaluate.js';
import { foldTree } from './expression.js';
import type { Expression, NodeOf, Operation } from './expression.js';
import { neverWraps, nodeRange, span } from './range.js';
import { copyTrace } from './trace.js';
import { sameType, typeRange, wrapTo } from './type.js';
import type { Type } from './type.js';

export function constantNode(type: Type, stored: bigint): Expression {
  const value = wrapTo(type, stored);
  return Object.freeze({ kind: 'constant', value, type, operands: [], range: span(value) });
}

export function netNode(name: string, type: Type): NodeOf<'net'> {
  return Object.freeze({ kind: 'net', name, type, operands: [], range: typeRange(type) });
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

function simplify(node: Expression): Expression {
  if (node.kind === 'read') return node;
  if (node.range.min === node.range.max) return constantNode(node.type, node.range.min);
  if (node.operands.every(({ kind }) => kind === 'constant')) return constantNode(node.type, evaluateClosed(node));
  const first = at(node.operands, 0);
  if (node.kind === 'cast') return fuseCasts(node);
  if (node.kind === 'bitwise') return dropIdentity(node);
  if (node.kind === 'arithmetic' && node.operator === 'add') {
    const zero = node.operands.findIndex((operand) => operand.kind === 'constant' && operand.value === 0n);
    if (zero >= 0) return at(node.operands, 1 - zero);
  }
  if (node.kind === 'select' && first.kind === 'constant') return at(node.operands, first.value === 0n ? 2 : 1);
  if (node.kind === 'not' && first.kind === 'not') return at(first.operands, 0);
  const passesOn =
    node.kind === 'concat' ? node.operands.length === 1 : node.kind === 'reduce' && first.type.width === 1;
  return passesOn ? castNode(first, node.type, 0) : node;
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
