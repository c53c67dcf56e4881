import { get, mapValues, misuse, requireOptions, type Dictionary } from '../base/index.js';
import type { OperandOf } from './float/typed.js';
import type { PortTypes } from './module.js';
import type { Values } from './parts.js';
import { requireType, typeName, uint, type Type } from './type.js';
import { concat, fit, Value, type Operand } from './value.js';

/** Named fields in one word, the first in the lowest bits. */
export interface RecordType<F extends PortTypes> extends Type {
  pack(fields: { readonly [K in keyof F]: OperandOf<F[K]> }): Value;
  unpack(word: Value): Values<F>;
}

/** A type for values that are stored and linked together. */
export function record<F extends PortTypes>(fields: F): RecordType<F> {
  const keys = Object.keys(fields);
  if (keys.length === 0) throw misuse('a record needs at least one field.');
  let width = 0;
  const places = mapValues(fields, (type, key) => {
    requireType(type, `field "${key}"`);
    return { type, low: width, high: (width += type.width) - 1 };
  });
  return Object.freeze({
    ...uint(width),
    blank: () =>
      Object.values(places).reduce((word, { type, low }) => word | ((type.blank?.() ?? 0n) << BigInt(low)), 0n),
    pack: (given: Dictionary<unknown>): Value => {
      requireOptions(given, keys, 'this record');
      return concat(keys.map((key) => new Value(fit(given[key] as Operand, get(fields, key), `field "${key}"`))));
    },
    unpack: (word: Value): Values<F> => {
      if (word.type.width !== width)
        throw misuse(`this record has ${width} bits, and cannot be ${typeName(word.type)}.`);
      return mapValues(places, ({ type, low, high }) => word.bits(high, low).as(type)) as Values<F>;
    },
  });
}
