import { output, type Design, type Float, type StreamDeclaration, type Type, type Value } from '../language.js';

type Values = Readonly<Record<string, Value | Float>>;

export type SumOptions = Pick<StreamDeclaration, 'subscripts' | 'where'> & { readonly along: string };

/** The arithmetic of a sum of products, apart from where its factors come from. */
export interface ProductSum {
  readonly left: Type;
  readonly right: Type;
  /** The streams that carry the sum, given how it runs. */
  streams(options: SumOptions): Record<string, StreamDeclaration<'in' | 'out', number, never>>;
  /** Their next values, from the two factors and all the cell's values. */
  step(left: Value | Float, right: Value | Float, values: Values): Values;
  /** Adds what must follow the array. */
  finish(array: Design): Design;
}

type Types = Readonly<Record<'left' | 'right' | 'total', Type>>;

/** In fixed point. Unless it `wraps`, the mapping proves that it cannot overflow. */
export function fixedSum(name: string, { left, right, total }: Types, wraps: boolean = false): ProductSum {
  return {
    left,
    right,
    streams: (options) => ({ [name]: output(total, options) as StreamDeclaration<'out', number, never> }),
    step: (x, y, values) => {
      const sum = (values[name] as Value).add((x as Value).mul(y as Value));
      return { [name]: wraps ? sum.wrap(total) : sum };
    },
    finish: (array) => array,
  };
}
