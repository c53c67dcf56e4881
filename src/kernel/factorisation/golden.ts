import { at, count, get, mapValues, memoized, own, type Dictionary } from '../../base/index.js';
import { wrapTo } from '../../hdl/index.js';
import { compile, meaningOf, type Logic } from '../../hdl/nodes/index.js';
import type { Tensor } from '../tensor.js';
import { EXCEPTIONS, keptType, KEYS, type Cells } from './cells.js';
import { covers, type Sized } from './sized.js';

/** What went wrong with the numbers, and in which step, from 0. */
export interface Exception {
  readonly cause: (typeof EXCEPTIONS)[number];
  readonly step: number;
}

export interface Factored {
  readonly outputs: Dictionary<Tensor>;
  /** The first of each cause, in order. What follows the first of all works on wrong numbers. */
  readonly exceptions: readonly Exception[];
}

type Results = Dictionary<bigint>;

/** The cell that runs for every entry in every step, with its inputs and results by position, which is much quicker. */
function innerOf(logic: Logic): { evaluate: (entry: bigint, held: bigint, token: bigint) => bigint[]; keys: string[] } {
  const { nets, evaluate } = compile(Object.values(logic));
  const [order, values] = [nets.map((name) => ['entry', 'held', 'token'].indexOf(name)), nets.map(() => 0n)];
  return {
    keys: Object.keys(logic),
    evaluate: (entry, held, token) => {
      for (let net = 0; net < order.length; net++)
        values[net] = order[net] === 0 ? entry : order[net] === 1 ? held : token;
      return evaluate(values);
    },
  };
}

const meaningsOf = memoized(({ survey, inner, lead }: Cells) => ({
  survey: meaningOf(survey),
  inner: innerOf(inner),
  lead: meaningOf(lead),
}));

/** By columns, with the fraction bits of a product. */
function matrixOf({ kernel, spans, rows, columns }: Sized, inputs: Dictionary<Tensor>): bigint[][] {
  const matrix = count(columns).map(() => new Array<bigint>(rows).fill(0n));
  for (const { input, isNegated, ...place } of kernel.fillings) {
    const [down, across] = [get(spans, place.rows), get(spans, place.columns)];
    for (const row of count(down.length)) {
      for (const column of count(across.length)) {
        const unit = BigInt(row === column) << BigInt(kernel.type.frac);
        const value = input === undefined ? unit : at(get(inputs, input).values, row * across.length + column);
        at(matrix, across.first + column)[down.first + row] =
          (isNegated ? -value : value) << BigInt(kernel.multiplier.frac);
      }
    }
  }
  return matrix;
}

/** One job, step by step and column by column. It knows nothing of arrays, cycles or schemes. */
class Elimination {
  readonly exceptions: Exception[] = [];
  /** The rows that have led. */
  readonly order: number[] = [];
  /** By column and row, what `lead` gave. */
  readonly leading: Results[][] = [];
  readonly #matrix: bigint[][];
  readonly #cells: ReturnType<typeof meaningsOf>;

  constructor(
    private readonly sized: Sized,
    inputs: Dictionary<Tensor>,
  ) {
    this.#matrix = matrixOf(sized, inputs);
    this.#cells = meaningsOf(sized.kernel.cells);
    for (const step of count(sized.steps)) this.#step(step);
  }

  /** A column as operands: to nearest, with a tie upwards. */
  rounded(column: number): bigint[] {
    const { type, multiplier } = this.sized.kernel;
    const [dropped, kept] = [BigInt(multiplier.frac), keptType(this.sized.kernel)];
    const half = (1n << dropped) >> 1n;
    return at(this.#matrix, column).map((entry) => {
      const nearest = (entry + half) >> dropped;
      const operand = wrapTo(type, nearest);
      if (operand !== nearest || wrapTo(kept, entry) !== entry) this.#note('overflow');
      return operand;
    });
  }

  #note(cause: Exception['cause']): void {
    const step = Math.min(this.leading.length, this.sized.steps - 1);
    if (!this.exceptions.some((earlier) => earlier.cause === cause)) this.exceptions.push({ cause, step });
  }

  #noted(results: Results): Results {
    for (const cause of EXCEPTIONS) if (own(results, cause)) this.#note(cause);
    return results;
  }

  #step(step: number): void {
    const { kernel, spans, columns, candidates } = this.sized;
    const [entries, led] = [this.rounded(step), new Set(this.order)];
    const first = count(candidates).findIndex((row) => !led.has(row));
    let [running, leader] = [mapValues(kernel.cells.running, () => 0n), first];
    const tokens = entries.map((entry, row) => {
      const isCandidate = row < candidates && !led.has(row);
      const tests = { isCandidate: BigInt(isCandidate), isFirst: BigInt(row === first) };
      const results = this.#noted(this.#cells.survey({ ...running, ...tests, entry }));
      running = mapValues(running, (_, key) => get(results, key));
      if (get(results, 'leads')) leader = row;
      return get(results, 'token');
    });
    const leads = entries.map((entry, row) => {
      const within = kernel.rows.map((block) => [KEYS.within(block), BigInt(covers(get(spans, block), row))] as const);
      const tests = { leads: BigInt(row === leader), hasLed: BigInt(led.has(row)) };
      return this.#noted(this.#cells.lead({ ...running, ...Object.fromEntries(within), ...tests, entry }));
    });
    const multipliers = leads.map((results) => get(results, 'multiplier'));
    for (let column = step + 1; column < columns; column++) this.#update(column, tokens, multipliers);
    this.order.push(leader);
    this.leading.push(leads);
  }

  #update(column: number, tokens: readonly bigint[], multipliers: readonly bigint[]): void {
    const { kernel } = this.sized;
    const [whole, kept] = [at(this.#matrix, column), keptType(kernel)];
    const [{ evaluate, keys }, frac] = [this.#cells.inner, BigInt(kernel.multiplier.frac)];
    const [ofEntry, ofHeld] = [keys.indexOf('entry'), keys.indexOf('held')];
    const causes = EXCEPTIONS.filter((cause) => keys.includes(cause)).map((cause) => ({
      cause,
      place: keys.indexOf(cause),
    }));
    let held = 0n;
    const surveyed = this.rounded(column).map((entry, row) => {
      const results = evaluate(entry, held, at(tokens, row));
      for (const { cause, place } of causes) if (results[place]) this.#note(cause);
      held = at(results, ofHeld);
      return ofEntry < 0 ? wrapTo(kept, at(whole, row)) : at(results, ofEntry) << frac;
    });
    this.#matrix[column] = surveyed.map((entry, row) => entry - at(multipliers, row) * held);
  }
}

export function factor(sized: Sized, inputs: Dictionary<Tensor>): Factored {
  const { kernel, spans, size, steps, columns } = sized;
  const job = new Elimination(sized, inputs);
  const trailing = count(columns - steps).map((column) => job.rounded(steps + column));
  const outputs = mapValues(kernel.outputs, (extract, name): Tensor => {
    const [{ first }, across] = [get(spans, extract.from), get(spans, extract.columns)];
    const rows = count(get(size, extract.rows)).map((row) => job.order[first + row] ?? first + row);
    const entry = (row: number, column: number): bigint =>
      column < steps ? get(at(at(job.leading, column), row), KEYS.output(name)) : at(at(trailing, column - steps), row);
    const values = rows.flatMap((row) => count(across.length).map((column) => entry(row, across.first + column)));
    return { shape: [rows.length, across.length], values };
  });
  const order = kernel.order !== undefined && { [kernel.order]: { shape: [steps], values: job.order.map(BigInt) } };
  return { outputs: { ...outputs, ...order }, exceptions: job.exceptions };
}
