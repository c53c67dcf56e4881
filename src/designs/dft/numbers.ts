import type { Type, Value } from '../../language.js';

/** A number as its parts: real and imaginary, or just one. */
export type Parts<T> = readonly T[];

/** What a transform computes with. Within the array, the parts of a number are packed in one word. */
export interface Numbers {
  readonly about: string;
  /** What the names of each part's streams end in. */
  readonly suffixes: readonly string[];
  readonly modulus?: bigint;
  /** Of each part at the ports. */
  readonly sample: Type;
  readonly result: Type;
  /** Of a packed number. */
  readonly sum: Type;
  readonly root: Type;
  readonly pack: (samples: Parts<Value>) => Value;
  readonly unpack: (sum: Value) => Parts<Value>;
  /** A power of the root of unity. */
  readonly power: (exponent: number) => Value;
  /** sum × root + stored. */
  readonly horner: (sum: Value, root: Value, stored: Value) => Value;
  /** The reference, from each part's samples to each part's results. */
  readonly transform: (samples: Parts<readonly bigint[]>) => Parts<readonly bigint[]>;
}
