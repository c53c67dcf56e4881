// Where values pass between a user's code and the rest. The user sees a `Float`, and all else its bits.
import { mapValues, misuse, type Dictionary } from '../../base/index.js';
import { typeName, type Type } from '../type.js';
import { Value, type Operand } from '../value.js';
import { Float, floatOf, type FloatOperand } from './float.js';
import { widened } from './nodes.js';
import { isFloatType, type IfFloat } from './type.js';

/** What a user's code gets for a type, and what it may give. */
export type ValueOf<T extends Type> = IfFloat<T, Float, Value<T['width']>>;
export type OperandOf<T extends Type> = IfFloat<T, FloatOperand, Operand>;

export function isHardware(value: unknown): value is Value | Float {
  return value instanceof Value || value instanceof Float;
}

export function typed(value: Value, type: Type = value.type): Value | Float {
  return isFloatType(type) ? new Float({ node: value.node, type }) : value;
}

export function allTyped(values: Dictionary<Value>): Dictionary<Value | Float> {
  return mapValues(values, (value) => typed(value));
}

/** The type that the user's code gave a result. */
export function typeOf(value: Value | Float): Type {
  const { float, ...bits } = value.type;
  return value instanceof Float || !float ? value.type : bits;
}

/** What is to be stored in a type. A float must fit it with no rounding, and becomes its bits. */
export function untyped(operand: Operand | Float, type: Type, subject: string): Operand {
  if (isFloatType(type)) return new Value(widened(floatOf(operand, type, subject), type, subject).node);
  if (!(operand instanceof Float)) return operand;
  const name = typeName(type);
  throw misuse(`${subject} is ${name}, and its value is ${typeName(operand.type)}. Convert it with .to(${name}).`);
}
