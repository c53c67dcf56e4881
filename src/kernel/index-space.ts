import { misuse, quote } from '../base/index.js';
import { bool, requireType, typeName, Value, type Bit, type Type } from '../hdl/index.js';
import { netNode, type Expression } from '../hdl/nodes/index.js';
import { combined, constantForm, formText, indexForm, type Affine, type Condition } from './affine.js';

/** What a cell learns of where it is: whether a condition holds or, with no relation, a form's value. */
export interface Probe {
  /** The name of its net, which no stream can have. */
  readonly name: string;
  readonly type: Type;
  readonly form: Affine;
  readonly relation?: Condition['relation'];
}

const probes = new WeakMap<Expression, Probe>();

export function probeOf(node: Expression): Probe | undefined {
  return probes.get(node);
}

function probe<W extends number>(form: Affine, type: Type<W>, relation?: Condition['relation']): Value<W> {
  const name = `${formText(form)} ${relation === undefined ? `as ${typeName(type)}` : `${relation} 0`}`;
  const net = netNode(name, type);
  probes.set(net, { name, type, form, relation });
  return new Value(net);
}

/** A probe's name in words that survive as a Verilog identifier. */
export function probeLabel({ form, relation, type }: Probe): string {
  const words = formText(form).replaceAll('-', 'minus').replaceAll('+', 'plus');
  return relation === undefined ? `${words} ${type.signed ? 's' : 'u'}${type.width}` : `${words} ${relation} 0`;
}

function formOf(operand: Index | number): Affine {
  if (operand instanceof Index) return operand.form;
  if (Number.isSafeInteger(operand)) return constantForm(operand);
  throw misuse(
    `an index goes with another index or a whole number, not ${quote(operand)}. For hardware, use .value().`,
  );
}

/** An index of a kernel, which counts from 0, or a sum of multiples of indices. */
export class Index {
  /** @internal */
  readonly form: Affine;

  /** @internal */
  constructor(form: Affine) {
    this.form = form;
  }

  /** The same sum with each index at its greatest value. */
  get last(): Index {
    const { indices, extents, constant } = this.form;
    const short = Object.values(indices).reduce((sum, factor) => sum + factor, 0);
    return new Index(
      combined({ indices: {}, extents, constant }, { indices: {}, extents: indices, constant: -short }, 1),
    );
  }

  add(other: Index | number): Index {
    return new Index(combined(this.form, formOf(other), 1));
  }

  sub(other: Index | number): Index {
    return new Index(combined(this.form, formOf(other), -1));
  }

  mul(factor: number): Index {
    if (!Number.isSafeInteger(factor))
      throw misuse(`an index can be multiplied by a whole number, not ${quote(factor)}.`);
    return new Index(combined(constantForm(0), this.form, factor));
  }

  eq(other: Index | number): Bit {
    return probe(this.sub(other).form, bool, 'eq');
  }

  ne(other: Index | number): Bit {
    return this.eq(other).not();
  }

  ge(other: Index | number): Bit {
    return probe(this.sub(other).form, bool, 'ge');
  }

  gt(other: Index | number): Bit {
    return this.sub(1).ge(other);
  }

  le(other: Index | number): Bit {
    return new Index(formOf(other)).ge(this);
  }

  lt(other: Index | number): Bit {
    return this.add(1).le(other);
  }

  /** The number itself as a hardware value, modulo the range of an integer type. */
  value<W extends number>(type: Type<W>): Value<W> {
    requireType(type, "an index's value");
    if (type.frac > 0) throw misuse(`an index is a whole number, and ${typeName(type)} has fraction bits.`);
    return probe(this.form, type);
  }

  /** JavaScript's own operators would otherwise give a quiet NaN or a string. */
  valueOf(): never {
    throw misuse('an index is not a JavaScript number. Use methods such as .add() and .lt().');
  }
}

/** A kernel's indices by name, for its domain, subscripts, boundary values and tests. */
export function indices<const N extends readonly string[]>(...names: N): { readonly [K in keyof N]: Index } {
  return names.map((name) => new Index(indexForm(name))) as { readonly [K in keyof N]: Index };
}

/** Comparisons of indices that must all hold: one, a list, or several joined by `and`. */
export type Region = Bit | readonly Bit[];

export function conditionsOf(region: Region | undefined, subject: string): Condition[] {
  const conjuncts = (node: Expression | undefined): Condition[] => {
    if (node?.kind === 'bitwise' && node.operator === 'and') return node.operands.flatMap(conjuncts);
    const { form, relation } = (node && probeOf(node)) ?? {};
    if (form && relation) return [{ form, relation }];
    throw misuse(`${subject} is made of comparisons of indices by eq, lt, le, gt or ge, which must all hold.`);
  };
  return [region ?? []].flat().flatMap((bit) => conjuncts(bit instanceof Value ? bit.node : undefined));
}
