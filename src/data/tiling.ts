import type { PacketLayout } from '../array/layout.js';
import { at, get, gridPoints, own, product } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { quote } from '../base/words.js';
import { netsIn } from '../hdl/expression.js';
import { inputsOf } from '../kernel/kernel.js';
import type { Kernel, Stream } from '../kernel/kernel.js';
import { ignoresZeros, reductionOf } from '../kernel/reduction.js';
import { dot, forEachPoint, shapeOf, stridesOf } from '../kernel/tensor.js';
import type { Extents, Tensor } from '../kernel/tensor.js';

/** The part of a problem that one job computes. It may reach past the problem's edge. */
export interface Tile {
  readonly origin: Extents;
  readonly extents: Extents;
}

export interface Tiling {
  readonly extents: Extents;
  readonly tiles: readonly Tile[];
  /** Indices that are padded by repeating the edge, because zeros would change a result. The others get zeros. */
  readonly repeated: ReadonlySet<string>;
}

/** Whether nothing but the stream itself sees its value part of the way along. */
function isPrivate(kernel: Kernel, stream: Stream): boolean {
  const others = kernel.streams.flatMap((other) => (other === stream ? [] : (other.next ?? [])));
  return netsIn(others).every(({ name }) => name !== stream.name);
}

function needsRepeats(kernel: Kernel, index: string, extent: number, step: number, isPadded: boolean): boolean {
  const carried = kernel.streams.filter(({ along, next }) => along === index && next !== undefined);
  const refuse = (stream: Stream, reason: string): UsageError =>
    new UsageError(
      `the data runs to ${extent} along ${index}, and ${quote(kernel.name)} is built for ${step}: ` +
        `stream ${stream.name} ${reason}.\nBuild it for ${extent}.`,
    );
  const whole = carried.find((stream) => !reductionOf(kernel, stream) || !isPrivate(kernel, stream));
  if (extent > step && whole) throw refuse(whole, 'cannot be computed in pieces, as a sum, minimum or maximum can');

  // An input that the cell changes does not stay zero.
  const zeroed = inputsOf(kernel).flatMap(({ name, subscripts, next }) =>
    subscripts.includes(index) && !next ? name : [],
  );
  const results = carried.filter(({ direction }) => direction === 'out');
  const disturbed = isPadded ? results.find((stream) => !ignoresZeros(stream, zeroed)) : undefined;
  if (!disturbed) return false;
  const ignoresRepeats = (stream: Stream): boolean =>
    ['min', 'max', 'and', 'or'].includes(reductionOf(kernel, stream)?.reducer ?? '');
  if (!results.every(ignoresRepeats)) throw refuse(disturbed, 'would be changed by padding');
  return true;
}

/** Cuts a problem into jobs. An index that is hardware is padded; the one that is time is only cut at `maxDepth`. */
export function planTiles(kernel: Kernel, { size, maxDepth }: PacketLayout, extents: Extents): Tiling {
  const axes = kernel.indices.map((index) => {
    const [extent, fixed] = [get(extents, index), own(size, index)];
    const step = fixed ?? maxDepth ?? extent;
    const repeats = needsRepeats(kernel, index, extent, step, fixed !== undefined && extent % fixed !== 0);
    return { index, extent, fixed, step, repeats };
  });
  const tiles = gridPoints(axes.map(({ extent, step }) => Math.ceil(extent / step))).map((point): Tile => {
    const spans = axes.map(({ index, extent, fixed, step }, axis) => {
      const start = at(point, axis) * step;
      return { index, start, length: fixed ?? Math.min(step, extent - start) };
    });
    return {
      origin: Object.fromEntries(spans.map(({ index, start }) => [index, start])),
      extents: Object.fromEntries(spans.map(({ index, length }) => [index, length])),
    };
  });
  return { extents, tiles, repeated: new Set(axes.flatMap(({ index, repeats }) => (repeats ? index : []))) };
}

/** For each value of a stream in a tile, its place in the whole tensor, or undefined past the edge. */
export function placesIn(
  extents: Extents,
  tile: Tile,
  subscripts: readonly string[],
  repeated: ReadonlySet<string> = new Set(),
): (number | undefined)[] {
  const [origin, limits] = [shapeOf(subscripts, tile.origin), shapeOf(subscripts, extents)];
  const strides = stridesOf(subscripts, subscripts, extents);
  const places: (number | undefined)[] = [];
  forEachPoint(shapeOf(subscripts, tile.extents), (local) => {
    const point = local.map((offset, axis) => {
      const coordinate = at(origin, axis) + offset;
      return repeated.has(at(subscripts, axis)) ? Math.min(coordinate, at(limits, axis) - 1) : coordinate;
    });
    places.push(point.every((coordinate, axis) => coordinate < at(limits, axis)) ? dot(strides, point) : undefined);
  });
  return places;
}

export function cutTile({ extents, repeated }: Tiling, tile: Tile, stream: Stream, whole: readonly bigint[]): Tensor {
  const places = placesIn(extents, tile, stream.subscripts, repeated);
  const values = places.map((place) => (place === undefined ? 0n : at(whole, place)));
  return { shape: shapeOf(stream.subscripts, tile.extents), values };
}

export function sizeOf({ subscripts }: Stream, extents: Extents): number {
  return product(shapeOf(subscripts, extents));
}
