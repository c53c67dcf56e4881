import type * as mathjs from 'mathjs';
import type { Dictionary } from '../../base/index.js';
import type { Bit, Operand, PortTypes, Type, Value, Values } from '../../hdl/index.js';

/** One entry of the leading column. A candidate is a row of the first block that has not led yet. */
interface SurveyValues {
  readonly entry: Value;
  readonly isCandidate: Bit;
  /** It is the first of the candidates. */
  readonly isFirst: Bit;
}

/** The first pass of a step, which goes down every column and finds the leading row. */
export interface Survey<R extends PortTypes = PortTypes, T extends Dictionary<Value> = Dictionary<Value>> {
  /** What goes down the leading column, from 0. */
  readonly running: R;
  /** In the leading column. The first candidate leads, or else the last for which `leads` is set. */
  lead(values: SurveyValues & Values<R>): {
    readonly next: { readonly [K in keyof R]: Operand };
    /** Goes along the row, to `inner`. */
    readonly token: T;
    readonly leads?: Bit;
  };
  /** In each later column. `held` starts from 0, and must end as the leading row's entry. */
  inner(values: { readonly entry: Value; readonly held: Value; readonly token: T }): {
    readonly held: Operand;
    /** Takes the entry's place. */
    readonly entry?: Operand;
  };
}

/** Only lets TypeScript work out the types. */
export function survey<R extends PortTypes, T extends Dictionary<Value>>(definition: Survey<R, T>): Survey<R, T> {
  return definition;
}

/** One entry of the leading column, once the survey is over. */
interface LeadValues<I extends string> {
  readonly entry: Value;
  /** Whether its row leads in this step, and whether it has in an earlier one. */
  readonly leads: Bit;
  readonly hasLed: Bit;
  /** Whether its row is in each block. */
  readonly within: Readonly<Record<I, Bit>>;
}

interface LeadResults {
  /** How many times the leading row is taken from this one. */
  readonly multiplier: Operand;
  readonly singular?: Bit;
  /** This entry of each output that lies in the leading columns. */
  readonly outputs?: Dictionary<Operand>;
}

/** A block of the matrix: an input's name, that after a minus sign, or a number that is its whole diagonal. */
type Block = string | -1 | 0 | 1;

export interface Extract<I extends string = string, J extends string = string> {
  readonly rows: I;
  readonly columns: J;
  /** The block at whose first row it starts, if that is not `rows`. */
  readonly from?: I;
}

export type RealMatrix = number[][];

/** What was computed, and what it should be. */
export type Comparison = readonly [got: RealMatrix, expected: RealMatrix];

interface Comparisons {
  /** The two sides of the equation that defines the results. */
  readonly residual: Comparison;
  /** A result, and the same in floating point. */
  readonly error?: Comparison;
  /** The pivots, each of which is judged by its own size. */
  readonly pivots?: Comparison;
}

export interface FactorisationDefinition<I extends string, J extends string, R extends PortTypes> {
  /** One line on what it computes, for the Verilog's header. */
  readonly about?: string;
  /** Of the ports and the operands. Products are kept whole. */
  readonly type: Type;
  readonly multiplier: Type;
  /** An index for each block of rows, and of columns. Each of the first block's columns leads one step. */
  readonly rows: readonly I[];
  readonly columns: readonly J[];
  readonly matrix: readonly (readonly Block[])[];
  /** The first block must equal its transpose. */
  readonly symmetric?: boolean;
  readonly survey: Survey<R>;
  /** The second pass, in the leading column. It also gets what the survey's running values came to. */
  readonly lead: (values: LeadValues<NoInfer<I>> & Values<R>) => LeadResults;
  /** The first block's rows come out in the order in which they led. */
  readonly outputs: Dictionary<Extract<NoInfer<I>, NoInfer<J>>>;
  /** The name of an output that lists those rows. */
  readonly order?: string;
  /** What `singular` says of the matrix, if more than that. */
  readonly flaw?: string;
  /** For `run`: judges the results in floating point, given each port's matrix. */
  readonly compare?: (matrix: (port: string) => RealMatrix, math: typeof mathjs) => Comparisons;
}
