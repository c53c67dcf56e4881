// The functions of the language that take floats too. The rest of the source uses their namesakes, which see only bits.
import { get, mapValues, misuse, requireOptions, type Dictionary } from '../../base/index.js';
import { module as moduleOfBits, type Builder, type ModuleOptions, type Outputs } from '../builder.js';
import { choose as chooseBits } from '../logic.js';
import type { Module, PortTypes } from '../module.js';
import { constantNode } from '../nodes/construct.js';
import type { Literal } from '../nodes/literal.js';
import type { Values } from '../parts.js';
import { record as recordOfBits, type RecordType } from '../record.js';
import { requireType, uint, type Type } from '../type.js';
import { constant as fixedConstant, select as selectBits, Value, type Bit, type Operand } from '../value.js';
import { Float, floatOf, type FloatOperand } from './float.js';
import { commonFloat, converted, storedFloat } from './nodes.js';
import { asUsersCode, isFloatType, type FloatType } from './type.js';
import { typed, untyped, type ValueOf } from './typed.js';

/** A constant of a chosen type. A float or fixed-point type rounds it to the nearest value. */
export function constant<F extends FloatType>(literal: Literal, type: F): ValueOf<F>;
export function constant<W extends number>(literal: Literal, type: Type<W>): Value<W>;
export function constant(literal: Literal, type: Type): Value | Float {
  requireType(type, 'a constant');
  if (!isFloatType(type)) return fixedConstant(literal, type);
  return new Float({ node: constantNode(type, storedFloat(literal, type, 'the constant')), type });
}

/** A word's bits, read as a float. */
export function asFloat(word: Value, type: FloatType): Float {
  requireType(type, 'asFloat()');
  if (!(word instanceof Value) || !isFloatType(type) || word.type.width !== type.width)
    throw misuse(`asFloat() takes a word and a float type of the same width, as in asFloat(x.bits(15, 0), bf16).`);
  return new Float({ node: word.as(uint(type.width)).node, type });
}

/** One of some options. If any is a float, all must be, or else numbers. */
function oneOf(options: readonly (Operand | Float)[], pick: (words: readonly Operand[]) => Value): Value | Float {
  const floats = options.filter((option) => option instanceof Float);
  if (floats.length === 0) return pick(options as readonly Operand[]);
  const type = commonFloat(...floats);
  const words = options.map((option) => new Value(converted(floatOf(option, type, 'an option'), type).node));
  return new Float({ node: pick(words).node, type });
}

export function select(condition: Bit, ifTrue: Bit, ifFalse: Bit): Bit;
export function select(condition: Bit, ifTrue: Operand, ifFalse: Operand): Value;
export function select(condition: Bit, ifTrue: FloatOperand, ifFalse: FloatOperand): Float;
export function select(condition: Bit, ifTrue: Operand | Float, ifFalse: Operand | Float): Value | Float {
  return oneOf([ifTrue, ifFalse], ([first, second]) => selectBits(condition, first as Operand, second as Operand));
}

/** The option at an index, or 0 past the last. */
export function choose(index: Value, options: readonly Operand[]): Value;
export function choose(index: Value, options: readonly FloatOperand[]): Float;
export function choose(index: Value, options: readonly (Operand | Float)[]): Value | Float {
  return oneOf(options, (words) => chooseBits(index, words));
}

/** A type for values that are stored and linked together. */
export function record<F extends PortTypes>(fields: F): RecordType<F> {
  const words = recordOfBits(
    mapValues(fields, (type) => ((type as Type | undefined)?.float ? uint(type.width) : type)),
  );
  const pack = (given: Dictionary<Operand | Float>): Value => {
    requireOptions(given, Object.keys(fields), 'this record');
    return words.pack(mapValues(given, (field, key) => untyped(field, get(fields, key), `field "${key}"`)));
  };
  const unpack = (word: Value): Values<F> =>
    mapValues(words.unpack(word), (field, key) => typed(field, get(fields, key))) as Values<F>;
  return Object.freeze({ ...words, pack, unpack });
}

/** A piece of hardware. `body` gets the inputs and a builder for state and instances, and returns the outputs. */
export function module<I extends PortTypes, R extends Dictionary<Value | Float>>(
  name: string,
  inputs: I,
  body: (inputs: Values<I>, m: Builder) => R,
  options: ModuleOptions = {},
): Module<I, Outputs<R>> {
  return moduleOfBits(name, inputs, (values, m) => asUsersCode(() => body(values, m)), { ...options, hasFloats: true });
}
