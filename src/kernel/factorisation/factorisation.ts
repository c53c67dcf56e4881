import { at, here, listOf, misuse, plural, quote, requireOptions } from '../../base/index.js';
import type { Dictionary, Origin } from '../../base/index.js';
import { requireType, typeName, type PortTypes, type Type } from '../../hdl/index.js';
import { withTraces } from '../../hdl/nodes/index.js';
import { requireDistinctNames } from '../kernel.js';
import { cellsOf, type Cells } from './cells.js';
import type { Extract, FactorisationDefinition } from './definition.js';

/** A block that is not zero. With no input it is the identity. */
export interface Filling {
  readonly rows: string;
  readonly columns: string;
  readonly input?: string;
  readonly isNegated: boolean;
}

/**
 * A kernel that works through a matrix in steps. Each surveys the leading column, and then takes a multiple of the
 * leading row from every row. It has no sizes.
 */
export interface Factorisation<I extends string = string> {
  readonly kind: 'factorisation';
  readonly name: string;
  readonly about: string;
  readonly rows: readonly I[];
  readonly columns: readonly I[];
  /** @internal */
  readonly type: Type;
  /** @internal */
  readonly multiplier: Type;
  /** @internal */
  readonly fillings: readonly Filling[];
  /** @internal */
  readonly symmetric: boolean;
  /** @internal */
  readonly cells: Cells;
  /** @internal */
  readonly outputs: Dictionary<Required<Extract>>;
  /** @internal */
  readonly order?: string;
  /** @internal */
  readonly flaw: string;
  /** @internal */
  readonly compare?: Definition['compare'];
  /** @internal */
  readonly origin: Origin;
}

type Definition = FactorisationDefinition<string, string, PortTypes>;

const OPTIONS = [
  ...['about', 'type', 'multiplier', 'rows', 'columns', 'matrix', 'symmetric'],
  ...['survey', 'lead', 'outputs', 'order', 'flaw', 'compare'],
];

function isList(given: unknown, length?: number): boolean {
  return Array.isArray(given) && given.length === (length ?? Math.max(1, given.length));
}

function fillingsOf({ rows, columns, matrix }: Definition): Filling[] {
  if (!isList(matrix, rows.length) || !matrix.every((row) => isList(row, columns.length))) {
    throw misuse(`the matrix needs ${plural(rows.length, 'row')} of ${plural(columns.length, 'block')}.`);
  }
  return matrix.flatMap((blocks, row) =>
    blocks.flatMap((block: unknown, column): Filling | [] => {
      const place = { rows: at(rows, row), columns: at(columns, column) };
      if (block === 0) return [];
      if (block === 1 || block === -1) return { ...place, isNegated: block < 0 };
      if (typeof block !== 'string') throw misuse(`a block is an input's name, -1, 0 or 1, not ${quote(block)}.`);
      return { ...place, input: block.replace(/^-/, ''), isNegated: block.startsWith('-') };
    }),
  );
}

function extractsOf({ rows, columns, outputs }: Definition): Factorisation['outputs'] {
  const entries = Object.entries({ ...outputs }).map(([name, extract]) => {
    requireOptions(extract, ['rows', 'columns', 'from'], `output ${name}`);
    const whole = { from: extract.rows, ...extract };
    if (!rows.includes(whole.rows) || !rows.includes(whole.from) || !columns.includes(whole.columns)) {
      throw misuse(`output ${name} needs rows from ${listOf(rows)}, and columns from ${listOf(columns)}.`);
    }
    return [name, whole] as const;
  });
  return Object.fromEntries(entries);
}

function requireFormats({ type, multiplier }: Definition): void {
  requireType(type, 'a factorisation');
  requireType(multiplier, 'the multiplier');
  if (!type.signed || type.width - type.frac < 2) {
    throw misuse(`a factorisation needs a signed type that holds 1, and ${typeName(type)} is none.`);
  }
}

export function factorisation<const I extends string, const J extends string, R extends PortTypes>(
  name: string,
  given: FactorisationDefinition<I, J, R>,
): Factorisation<I | J> {
  if (typeof name !== 'string' || name === '') throw misuse(`a factorisation needs a name, not ${quote(name)}.`);
  requireOptions(given, OPTIONS, 'a factorisation');
  const definition = given as unknown as Definition;
  const { about = '', type, multiplier, symmetric = false, order, flaw = 'singular', compare } = definition;
  if (!isList(given.rows) || !isList(given.columns) || typeof given.lead !== 'function') {
    throw misuse('a factorisation needs lists of indices for its rows and its columns, and a function lead.');
  }
  requireFormats(definition);
  requireDistinctNames([...given.rows, ...given.columns], 'an index');
  const [fillings, outputs] = [fillingsOf(definition), extractsOf(definition)];
  const inputs = fillings.flatMap(({ input }) => input ?? []);
  if (inputs.length === 0 || Object.keys(outputs).length === 0) {
    throw misuse('a factorisation needs at least one input and one output.');
  }
  requireDistinctNames([...inputs, ...Object.keys(outputs), ...(order === undefined ? [] : [order])], 'a stream');

  const cells = withTraces(() => cellsOf({ ...definition, outputs }));
  if (order !== undefined && !cells.pivots)
    throw misuse(`the survey chooses no row, so ${order} would have no order to list.`);
  return Object.freeze({
    kind: 'factorisation',
    ...{ name, about, rows: [...given.rows], columns: [...given.columns], type, multiplier, fillings, symmetric },
    ...{ cells, outputs, order, flaw, compare, origin: here() },
  });
}

export function isFactorisation(given: unknown): given is Factorisation {
  return (given as Partial<Factorisation> | undefined)?.kind === 'factorisation';
}
