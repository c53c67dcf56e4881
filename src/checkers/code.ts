import { get, misuse } from '../base/index.js';
import {
  concat,
  constant,
  fit,
  module,
  preserved,
  requireBuilder,
  requireType,
  typeName,
  uint,
  Value,
} from '../hdl/index.js';
import type { Builder, Module, Operand, Type } from '../hdl/index.js';
import type { Literal } from '../hdl/nodes/index.js';
import type { Rails } from '../hdl/signals/index.js';

/** The type of a code's words: a value in the low bits, and its check bits above it. */
export interface Code<W extends number = number> extends Type {
  encode(m: Builder, value: Operand): Value;
  /** Rails that differ exactly when a word belongs to the code. */
  check(m: Builder, word: Value): Rails;
  /** The value in a word, unchecked. */
  decode(word: Value): Value<W>;
  /** The word for a constant, such as a register's value after reset. That is the word for 0 by default. */
  wordOf(value: Literal): bigint;
}

export interface CodeDefinition {
  readonly name: string;
  readonly about: string;
  checkBits(data: Value): Value;
  verdict(word: Value): Rails;
}

/** A checker is a module that is kept apart, since synthesis would take its output for a constant where it can. */
export function checker(name: string, about: string, width: number, verdict: CodeDefinition['verdict']): Module {
  const options = { role: 'checker', about } as const;
  return preserved(module(name, { word: uint(width) }, ({ word }) => ({ ...verdict(word) }), options));
}

export function railsOf(m: Builder, part: Module, word: Value): Rails {
  const { outputs } = m.instance('verdict', part).link({ word });
  return { zero: get(outputs, 'zero').bit(0), one: get(outputs, 'one').bit(0) };
}

export function defineCode<W extends number>(type: Type<W>, define: (width: number) => CodeDefinition): Code<W> {
  requireType(type, 'a code');
  const [definition, bits] = [define(type.width), uint(type.width)];
  const name = `${definition.name}_${bits.width}`;
  // Kept apart too: the check bit of one bit may be that bit, and synthesis would keep one register of both.
  const encoder = preserved(
    module(`${name}_encoder`, { data: bits }, ({ data }) => ({ checks: definition.checkBits(data) }), {
      about: `The check bits of ${definition.about}.`,
    }),
  );
  const wordOf = (data: Value): Value => concat([data, definition.checkBits(data)]);
  const { width } = wordOf(constant(0, bits)).type;
  const part = checker(`${name}_checker`, `Its rails differ while a word has ${definition.about}.`, width, (word) =>
    definition.verdict(word),
  );
  const requireWord = (word: Value): Value => {
    if (word.type.width === width) return word.as(uint(width));
    throw misuse(
      `a word of this code has ${width} bits, and cannot be ${typeName(word.type)}. Encode the value first.`,
    );
  };
  const constantWord = (value: Literal): bigint => wordOf(constant(value, type).as(bits)).node.range.min;
  return Object.freeze({
    ...uint(width),
    blank: () => constantWord(0),
    encode: (m, value) => {
      requireBuilder(m, 'encode');
      const data = new Value(fit(value, type, 'the value to encode')).as(bits);
      return concat([data, get(m.instance('encoder', encoder).link({ data }).outputs, 'checks')]);
    },
    check: (m, word) => railsOf(requireBuilder(m, 'check'), part, requireWord(word)),
    decode: (word) =>
      requireWord(word)
        .bits(bits.width - 1, 0)
        .as(type),
    wordOf: constantWord,
  } satisfies Code<W>);
}
