import { at, get, itemAt, lazily, mapped, UsageError, type Dictionary, type Sequence } from '../base/index.js';
import { meaningOfFloat } from '../float/index.js';
import { commonType, decimal, holds, narrowestType, typeName, typeRange, wrapTo } from '../hdl/index.js';
import type { Range, Type } from '../hdl/index.js';
import { addition, convertNode, netNode, span, union } from '../hdl/nodes/index.js';
import { golden, grows, inputsOf, rangeOfSum, reductionOf, shapeOf } from '../kernel/index.js';
import type { Extents, Kernel, Reducer, Stream, Tensor } from '../kernel/index.js';
import { integers, type Integers } from './integers.js';
import type { CompactResults } from './matrix.js';
import type { Advice } from './quantise.js';
import { placesIn, sizeOf } from './tile-values.js';
import type { Tile } from './tiling.js';

type Join = (total: bigint, piece: bigint, init: bigint) => bigint;

/** Every piece started from `init`, which must count once. */
const JOIN: Record<Reducer, Join> = {
  add: (total, piece, init) => total + piece - init,
  xor: (total, piece, init) => total ^ piece ^ init,
  min: (total, piece) => (piece < total ? piece : total),
  max: (total, piece) => (piece > total ? piece : total),
  and: (total, piece) => total & piece,
  or: (total, piece) => total | piece,
};

function joinOf(reducer: Reducer, type: Type): Join {
  if (!type.float || (reducer !== 'min' && reducer !== 'max')) return JOIN[reducer];
  return meaningOfFloat({ operator: reducer, operands: [type, type], result: type });
}

function sumRange(kernel: Kernel, stream: Stream, extents: Extents): Range | undefined {
  return stream.dependence && rangeOfSum(kernel, stream, extents);
}

/** What a core adds up by itself, and the type in which it does so. */
interface HardwareSum {
  readonly tile: Tile;
  readonly type: Type;
  readonly inputs: () => Dictionary<Tensor>;
}

/** Refuses a sum that would wrap in the hardware. Only a stream that is declared to wrap can. */
export function requireNoWrap(
  kernel: Kernel,
  stream: Stream,
  extents: Extents,
  sum: HardwareSum,
  advise: Advice,
): void {
  const { tile, type: held, inputs } = sum;
  const [reduction, bound] = [reductionOf(kernel, stream), sumRange(kernel, stream, tile.extents)];
  if (!reduction || !bound || holds(held, bound)) return;
  const type = narrowestType(bound, held.frac, held.signed || bound.min < 0n);
  const next = convertNode(addition('add', netNode(stream.name, type), reduction.term), type);
  const widened = { ...kernel, streams: [...inputsOf(kernel).map(unchanged), { ...stream, type, next }] };
  const exact = get(golden(widened, tile.extents, inputs()), stream.name).values;
  const places = placesIn(extents, tile, stream);
  const wrapped = exact.find((total, index) => !holds(held, span(total)) && places.at(index) !== undefined);
  if (wrapped === undefined) return;
  throw new UsageError(
    `a sum in ${stream.name} reaches ${decimal(wrapped, type.frac)}, and would wrap in ${typeName(held)}.\n` +
      `${advise(type)} To accept wrapped sums, add --allow-wrap.`,
  );
}

function unchanged(stream: Stream): Stream {
  return { ...stream, next: undefined };
}

/** Puts one output together from its tiles. */
export class Assembly {
  readonly #type: Type;
  readonly #totals: Integers;
  readonly #isBegun: Uint8Array;
  readonly #join: Join | undefined;

  /** Tiles add up exactly, past the hardware's width, unless the stream wraps by design and `wraps` accepts that. */
  constructor(
    kernel: Kernel,
    private readonly stream: Stream,
    private readonly extents: Extents,
    wraps: boolean,
  ) {
    const bound = wraps && !grows(stream) ? undefined : sumRange(kernel, stream, extents);
    this.#type = bound ? narrowestType(union(bound, typeRange(stream.type)), stream.type.frac) : stream.type;
    this.#totals = integers(this.#type, sizeOf(stream, extents));
    this.#isBegun = new Uint8Array(this.#totals.length);
    const reduction = reductionOf(kernel, stream);
    this.#join = reduction && joinOf(reduction.reducer, stream.type);
  }

  /** What has come so far, by place. */
  get totals(): Sequence<bigint> {
    return this.#totals;
  }

  /** Gives the function that takes each value of a tile, with its place in that. */
  receiver(tile: Tile): (local: number, piece: bigint) => void {
    const [places, join] = [placesIn(this.extents, tile, this.stream), this.#join];
    return (local, piece) => {
      const place = places.at(local);
      if (place === undefined) return;
      const total = join && this.#isBegun[place] ? join(itemAt(this.#totals, place), piece, this.stream.init) : piece;
      this.#totals.set(place, wrapTo(this.#type, total));
      this.#isBegun[place] = 1;
    };
  }

  finish(implied: ReadonlySet<string>): CompactResults {
    const { stream, extents } = this;
    const kept = stream.subscripts.filter((index) => !implied.has(index));
    const values = mapped(this.#totals, (total, place) =>
      this.#isBegun[place] ? total : wrapTo(this.#type, stream.init),
    );
    return { shape: kept.length > 0 ? shapeOf(kept, extents) : [1], values, type: this.#type };
  }
}

/** One output for all the records of the inputs, a row each. */
export function stacked(name: string, records: readonly CompactResults[]): CompactResults {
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
    values: lazily(records.length * length, (place) =>
      itemAt(at(records, Math.floor(place / length)).values, place % length),
    ),
    type: first.type.float ? first.type : records.map(({ type }) => type).reduce(commonType),
  };
}
