import { at, get } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { convertNode, netNode } from '../hdl/construct.js';
import { addition } from '../hdl/operators.js';
import { span, union } from '../hdl/range.js';
import { commonType, decimal, holds, narrowestType, typeName, typeRange, wrapTo } from '../hdl/type.js';
import type { Range, Type } from '../hdl/type.js';
import { golden } from '../kernel/golden.js';
import { grows, rangeOfSum } from '../kernel/growth.js';
import { inputsOf } from '../kernel/kernel.js';
import type { Kernel, Stream } from '../kernel/kernel.js';
import { reductionOf } from '../kernel/reduction.js';
import type { Reducer, Reduction } from '../kernel/reduction.js';
import { shapeOf } from '../kernel/tensor.js';
import type { Extents, Tensor } from '../kernel/tensor.js';
import type { Results } from './matrix.js';
import type { Advice } from './quantise.js';
import { placesIn, sizeOf } from './tiling.js';
import type { Tile } from './tiling.js';

/** Every piece started from `init`, which must count once. */
const JOIN: Record<Reducer, (total: bigint, piece: bigint, init: bigint) => bigint> = {
  add: (total, piece, init) => total + piece - init,
  xor: (total, piece, init) => total ^ piece ^ init,
  min: (total, piece) => (piece < total ? piece : total),
  max: (total, piece) => (piece > total ? piece : total),
  and: (total, piece) => total & piece,
  or: (total, piece) => total | piece,
};

/** Puts one output together from its tiles. */
export class Assembly {
  readonly #totals: (bigint | undefined)[];
  readonly #reduction: Reduction | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly stream: Stream,
    private readonly extents: Extents,
  ) {
    this.#totals = new Array<undefined>(sizeOf(stream, extents)).fill(undefined);
    this.#reduction = reductionOf(kernel, stream);
  }

  /** Refuses a tile in which the hardware's sum would wrap. Only a stream that is declared to wrap can. */
  requireNoWrap(tile: Tile, inputs: () => Dictionary<Tensor>, advise: Advice): void {
    const { kernel, stream } = this;
    const bound = this.#sumRange(tile.extents);
    if (!this.#reduction || !bound || holds(stream.type, bound)) return;
    const type = narrowestType(bound, stream.type.frac, stream.type.signed || bound.min < 0n);
    const next = convertNode(addition('add', netNode(stream.name, type), this.#reduction.term), type);
    const widened = { ...kernel, streams: [...inputsOf(kernel).map(unchanged), { ...stream, type, next }] };
    const exact = get(golden(widened, tile.extents, inputs()), stream.name).values;
    const places = placesIn(this.extents, tile, stream);
    const wrapped = exact.find((sum, index) => places[index] !== undefined && !holds(stream.type, span(sum)));
    if (wrapped === undefined) return;
    throw new UsageError(
      `a sum in ${stream.name} reaches ${decimal(wrapped, type.frac)}, and would wrap in ${typeName(stream.type)}.\n` +
        `${advise(type)} To accept wrapped sums, add --allow-wrap.`,
    );
  }

  add(tile: Tile, { values }: Tensor): void {
    const join = this.#reduction && JOIN[this.#reduction.reducer];
    placesIn(this.extents, tile, this.stream).forEach((place, index) => {
      if (place === undefined) return;
      const [total, piece] = [this.#totals[place], at(values, index)];
      this.#totals[place] = join && total !== undefined ? join(total, piece, this.stream.init) : piece;
    });
  }

  /** Tiles add up exactly, past the hardware's width, unless the stream wraps by design and `wraps` accepts that. */
  finish(implied: ReadonlySet<string>, wraps: boolean): Results {
    const { stream, extents } = this;
    const bound = wraps && !grows(stream) ? undefined : this.#sumRange(extents);
    const type: Type = bound ? narrowestType(union(bound, typeRange(stream.type)), stream.type.frac) : stream.type;
    const kept = stream.subscripts.filter((index) => !implied.has(index));
    const values = this.#totals.map((total) => wrapTo(type, total ?? stream.init));
    return { shape: kept.length > 0 ? shapeOf(kept, extents) : [1], values, type };
  }

  #sumRange(extents: Extents): Range | undefined {
    return this.stream.dependence && rangeOfSum(this.kernel, this.stream, extents);
  }
}

function unchanged(stream: Stream): Stream {
  return { ...stream, next: undefined };
}

/** One output for all the records of the inputs, a row each. */
export function stacked(name: string, records: readonly Results[]): Results {
  const first = at(records, 0);
  if (records.length === 1) return first;
  const { length } = first.values;
  if (records.some(({ values }) => values.length !== length)) {
    throw new UsageError(
      `the records give ${name} different lengths, which no one matrix holds. Run them one at a time.`,
    );
  }
  return {
    shape: length === 1 ? [records.length] : [records.length, length],
    values: records.flatMap(({ values }) => values),
    type: records.map(({ type }) => type).reduce(commonType),
  };
}
