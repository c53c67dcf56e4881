// Float operations as nodes. Each stays whole until a module is finished, so that the golden model never sees its hardware.
import { misuse, quote } from '../../base/index.js';
import { commonFormat, covers, fixedBitsOf, formatName, nearestIn, realOf, sameFormat } from '../../float/index.js';
import type { FloatFormat, FloatOperator, Rounded } from '../../float/index.js';
import { constantNode, makeNode } from '../nodes/construct.js';
import type { Expression } from '../nodes/expression.js';
import type { Literal } from '../nodes/literal.js';
import { sint, type Type } from '../type.js';
import { typeOfFormat, type FloatType } from './type.js';

/** A node with the type that it is read as. The node's own does not say whether it is a float. */
export interface Typed<T extends Type = FloatType> {
  readonly node: Expression;
  readonly type: T;
}

const MAX_EXACT_WIDTH = 512;

export function floatNode<T extends Type>(operator: FloatOperator, type: T, ...operands: Typed<Type>[]): Typed<T> {
  const float = { operator, operands: operands.map((operand) => operand.type), result: type };
  const nodes = operands.map(({ node }) => node);
  return { node: makeNode({ kind: 'float', float }, type, nodes), type };
}

function rounded(literal: Literal, { float }: FloatType, subject: string): Rounded {
  if (typeof literal !== 'number' && typeof literal !== 'bigint')
    throw misuse(`${subject} must be a number, not ${quote(literal)}.`);
  const nearest = nearestIn(float, realOf(literal));
  if (!nearest) throw misuse(`${subject} is ${literal}, which does not fit ${formatName(float)}.`);
  return nearest;
}

/** The bits of the nearest value of a type. */
export function storedFloat(literal: Literal, type: FloatType, subject: string): bigint {
  return rounded(literal, type, subject).bits;
}

/** A constant for a number that the type holds exactly. */
export function exactConstant(literal: Literal, type: FloatType, subject: string): Typed {
  const { bits, isExact } = rounded(literal, type, subject);
  if (isExact) return { node: constantNode(type, bits), type };
  const name = formatName(type.float);
  throw misuse(`${subject} is ${literal}, which ${name} cannot hold exactly. Round it: constant(${literal}, ${name}).`);
}

export function converted(value: Typed<Type>, type: FloatType): Typed {
  const isAlready = value.type.float !== undefined && sameFormat(value.type.float, type.float);
  return isAlready ? { node: value.node, type } : floatNode('convert', type, value);
}

export function commonFloat(...values: readonly Typed[]): FloatType {
  return typeOfFormat(values.map(({ type }) => type.float).reduce(commonFormat));
}

/** Both in the type that holds either. */
export function alike(left: Typed, right: Typed): [Typed, Typed] {
  const type = commonFloat(left, right);
  return [converted(left, type), converted(right, type)];
}

/** A float in a type that loses nothing of it. */
export function widened(value: Typed, type: FloatType, subject: string): Typed {
  if (covers(type.float, value.type.float)) return converted(value, type);
  const name = formatName(type.float);
  throw misuse(`${subject} is ${name}, and its value is ${formatName(value.type.float)}. Round it with .to(${name}).`);
}

/** The signed fixed-point type that holds every finite product of values of these formats. */
export function exactProductType(...formats: readonly FloatFormat[]): Type {
  const parts = formats.map(fixedBitsOf);
  const width = parts.reduce((bits, { whole, frac }) => bits + whole + frac, 1);
  if (width > MAX_EXACT_WIDTH)
    throw misuse(
      `an exact product of ${formats.map(formatName).join(' and ')} needs ${width} bits, and may have ${MAX_EXACT_WIDTH}.`,
    );
  return sint(
    width,
    parts.reduce((bits, { frac }) => bits + frac, 0),
  );
}

/** A finite float times a whole number, and 0 for any other, in units of the float's last place at its least exponent. */
export function timesWhole(value: Typed, whole: Expression): Expression {
  const { width, frac } = exactProductType(value.type.float);
  const growth = whole.type.width - Number(whole.type.signed || whole.range.max === 1n);
  return floatNode('exactProduct', sint(width + growth, frac), value, { node: whole, type: whole.type }).node;
}
