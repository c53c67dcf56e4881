import { at, get, gridPoints, groupBy, itemAt, lazily, own, product, quote, UsageError } from '../base/index.js';
import type { Sequence } from '../base/index.js';
import { netsIn } from '../hdl/nodes/index.js';
import {
  heightAt,
  ignoresZeros,
  inputsOf,
  oddityOf,
  onlyShares,
  outputsOf,
  planeOf,
  pointIn,
  reductionOf,
  shapeOf,
  variationOf,
  withDimensions,
} from '../kernel/index.js';
import type { Extents, Kernel, Stream } from '../kernel/index.js';
import { extentsOf, lengthFor, type PacketLayout } from '../shell/index.js';

/** The part of a problem that one job computes. It may reach past the problem's edge. */
export interface Tile {
  readonly origin: Extents;
  readonly extents: Extents;
}

/** What to tell the user when a core is too small, in the terms of its parameters. */
interface Hints {
  forExtent(index: string, extent: number): string;
  forJobs(jobs: number): string;
}

interface Cut {
  readonly index: string;
  readonly extent: number;
  readonly step: number;
}

interface Tiling {
  readonly extents: Extents;
  /** The tiles, in the runs whose results the core adds up. Each is a run of its own unless the core accumulates. */
  readonly sums: readonly (readonly Tile[])[];
  /** Indices that are padded by repeating the edge, because zeros would change a result. The others get zeros. */
  readonly repeated: ReadonlySet<string>;
}

/** Whether nothing but the stream itself sees its value part of the way along. */
function isPrivate(kernel: Kernel, stream: Stream): boolean {
  const others = kernel.streams.flatMap((other) => (other === stream ? [] : (other.next ?? [])));
  return netsIn(others).every(({ name }) => name !== stream.name);
}

/** Whether a tile can start anywhere on a stream's lines. */
function startsAnywhere(kernel: Kernel, stream: Stream): boolean {
  const isWhole =
    stream.overhang ?? stream.laneOf ?? stream.element.find(({ extents }) => Object.keys(extents).length > 0);
  return onlyShares(kernel, stream) && isWhole === undefined;
}

/** Why a kernel's problems cannot be cut or padded, if they cannot. */
function wholenessOf(kernel: Kernel): string | undefined {
  const oddities = kernel.streams.flatMap((stream) =>
    startsAnywhere(kernel, stream) ? [] : (oddityOf(kernel, stream) ?? []),
  );
  return variationOf(kernel) ?? oddities[0];
}

function needsRepeats(kernel: Kernel, { index, extent, step }: Cut, isPadded: boolean, hints: Hints): boolean {
  const carried = kernel.streams.filter(({ along, next }) => along === index && next !== undefined);
  const refuseAs = (reason: string): UsageError =>
    new UsageError(
      `the data runs to ${extent} along ${index}, and ${quote(kernel.name)} is built for ${step}: ${reason}.\n${hints.forExtent(index, extent)}`,
    );
  const refuse = (stream: Stream, reason: string): UsageError => refuseAs(`stream ${stream.name} ${reason}`);
  const wholeness = wholenessOf(kernel);
  if (wholeness !== undefined) {
    if (extent > step) throw refuseAs(`it cannot be cut into tiles, because ${wholeness}`);
    // A subscript that counts from the end would count from the padding's.
    const countsBack = kernel.streams.some(({ element }) => element.some((form) => own(form.extents, index)));
    if (isPadded && (countsBack || !kernel.padsWithZeros.includes(index)))
      throw refuseAs(`padding could change its results, because ${wholeness}`);
    return false;
  }
  const summed = kernel.streams.filter(
    (stream) => stream.element.some((form) => own(form.indices, index)) && oddityOf(kernel, stream),
  );
  // A tile has no element before its first.
  const reachesBack = summed.find(({ element }) =>
    element.some(
      ({ indices, constant }) => (own(indices, index) ?? 0) > 0 && Math.min(constant, ...Object.values(indices)) < 0,
    ),
  );
  if (extent > step && reachesBack) throw refuse(reachesBack, 'reaches back into the tile before');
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
  if (summed.length > 0 || !results.every(ignoresRepeats)) throw refuse(disturbed, 'would be changed by padding');
  return true;
}

/** An output stage acts on a finished sum, so the host cannot join pieces after it. */
function requireWholeSums(
  kernel: Kernel,
  { streams, summing }: PacketLayout,
  { index, extent, step }: Cut,
  hints: Hints,
): void {
  const [jobs, most] = [Math.ceil(extent / step), summing?.maxJobs ?? 1];
  const cut = outputsOf(kernel).find(
    ({ name, along }) => along === index && streams.some((port) => port.name === name && port.staged),
  );
  if (!cut || jobs <= most) return;
  // Only a kernel's sole output can be accumulated.
  const advice = outputsOf(kernel).length > 1 ? hints.forExtent(index, extent) : hints.forJobs(jobs);
  throw new UsageError(
    `the data runs to ${extent} along ${index}, which takes ${jobs} jobs, and the output stage of ${cut.name} ` +
      `needs the whole sum but adds up ${most === 1 ? 'none' : `at most ${most}`}.\n${advice}`,
  );
}

/** Cuts a problem into jobs. An index that is hardware is padded; the one that is time is cut only where it has a limit. */
export function planTiles(kernel: Kernel, layout: PacketLayout, extents: Extents, hints: Hints): Tiling {
  const { size, maxDepth, summing } = layout;
  const isSummed = summing !== undefined && get(extents, summing.index) > (own(size, summing.index) ?? Infinity);
  const axes = kernel.indices.map((index) => {
    const [extent, fixed] = [get(extents, index), own(size, index)];
    const step = fixed ?? (isSummed ? summing.maxBeats : maxDepth) ?? extent;
    requireWholeSums(kernel, layout, { index, extent, step }, hints);
    const repeats = needsRepeats(kernel, { index, extent, step }, fixed !== undefined && extent % fixed !== 0, hints);
    return { index, extent, fixed, step, repeats };
  });
  const tiles = gridPoints(axes.map(({ extent, step }) => Math.ceil(extent / step))).map((point): Tile => {
    const spans = axes.map(({ index, extent, fixed, step }, axis) => {
      const start = at(point, axis) * step;
      return { index, start, length: fixed ?? Math.min(step, extent - start) };
    });
    const lengths = Object.fromEntries(spans.map(({ index, length }) => [index, length]));
    return {
      origin: Object.fromEntries(spans.map(({ index, start }) => [index, start])),
      extents: withDimensions(kernel, {
        ...lengths,
        ...(layout.window && extentsOf(layout, lengthFor(kernel, layout, extents))),
      }),
    };
  });
  const sums = groupBy(tiles, ({ origin }) => JSON.stringify({ ...origin, ...(summing && { [summing.index]: 0 }) }));
  return {
    extents,
    sums: [...sums.values()],
    repeated: new Set(axes.flatMap(({ index, repeats }) => (repeats ? index : []))),
  };
}

/** For each value of a stream in a tile, its place in the whole tensor, or undefined outside that. */
export function placesIn(
  extents: Extents,
  tile: Tile,
  { subscripts, element }: Stream,
  repeated: ReadonlySet<string> = new Set(),
): Sequence<number | undefined> {
  const [indices, start] = [Object.keys(tile.origin), Object.values(tile.origin)];
  const origin = element.map((form) => heightAt({ ...planeOf(form, indices, extents), constant: 0 }, start));
  const [shape, limits] = [shapeOf(subscripts, tile.extents), shapeOf(subscripts, extents)];
  const repeats = subscripts.map((index) => repeated.has(index));
  return lazily(product(shape), (local) => {
    const point = pointIn(shape, local);
    let place = 0;
    for (let axis = 0; axis < point.length; axis++) {
      const limit = at(limits, axis);
      const coordinate = Math.min(at(origin, axis) + at(point, axis), at(repeats, axis) ? limit - 1 : Infinity);
      if (coordinate < 0 || coordinate >= limit) return undefined;
      place = place * limit + coordinate;
    }
    return place;
  });
}

/** A stream's values in a tile, in row-major order. */
export function cutTile(
  { extents, repeated }: Tiling,
  tile: Tile,
  stream: Stream,
  whole: Sequence<bigint>,
): Sequence<bigint> {
  // A subscript such as i - k can name an element before the first, which reads as the init.
  const outside = stream.element.some(({ indices }) => Object.values(indices).some((factor) => factor < 0))
    ? stream.init
    : 0n;
  const places = placesIn(extents, tile, stream, repeated);
  return lazily(places.length, (local) => {
    const place = places.at(local);
    return place === undefined ? outside : itemAt(whole, place);
  });
}

export function sizeOf({ subscripts }: Stream, extents: Extents): number {
  return product(shapeOf(subscripts, extents));
}
