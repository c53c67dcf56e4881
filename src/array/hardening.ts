import type { Dictionary } from '../base/collections.js';
import type { Builder } from '../hdl/builder.js';
import type { Module } from '../hdl/module.js';
import type { Type } from '../hdl/type.js';
import type { Bit, Value } from '../hdl/value.js';
import type { Alarm } from './alarms.js';

/** What is made of a coded word, or of several copies of a value. */
export interface Decoded {
  readonly value: Value;
  /** It was wrong and has been put right, or could not be. */
  readonly fixed: Bit;
  readonly failed: Bit;
}

/** How a word of a memory is protected. */
export interface WordCode {
  encode(m: Builder, name: string, value: Value): Value;
  decode(m: Builder, name: string, word: Value): Decoded;
}

export interface Findings {
  readonly fixed: readonly Bit[];
  readonly failed: readonly Bit[];
  /** Corrections whose place is better known than by the checker that made them. */
  readonly located?: readonly Alarm[];
}

/** How a scheme extends its guarantee to what is put around its engine: the status, and an output stage. */
export interface Hardening {
  /** Whether the status counts and locates faults. */
  readonly monitored: boolean;
  status(status: Module): Module;
  logic(module: Module, location: string, qualifiers: Dictionary<string>): Module;
  code(type: Type): WordCode;
  /** The alarms for what a code has found. */
  report(m: Builder, checker: string, findings: Findings): Dictionary<Bit>;
}
