import { at, get, gridPoints, groupBy, own, quote, UsageError, type Dictionary } from '../base/index.js';
import { netsIn } from '../hdl/nodes/index.js';
import {
  inputsOf,
  oddityOf,
  onlyShares,
  outputsOf,
  reductionOf,
  variationOf,
  withDimensions,
} from '../kernel/index.js';
import type { Extents, Kernel, Stream } from '../kernel/index.js';
import { extentsOf, lengthFor, type PacketLayout } from '../shell/index.js';
import { paddingFor, type Padding } from './padding.js';

/** The part of a problem that one job computes. It may reach past the problem's edge. */
export interface Tile {
  readonly origin: Extents;
  readonly extents: Extents;
}

/** What to tell the user when a core is too small, in the terms of its parameters. */
interface Hints {
  forExtent(index: string, extent: number): string;
  forJobs(jobs: number): string;
  forStart(stream: string, index: string, extent: number): string;
}

interface Cut {
  readonly index: string;
  readonly extent: number;
  readonly step: number;
}

export interface Tiling {
  readonly extents: Extents;
  /** The tiles, in the runs whose results the core adds up. Each is a run of its own unless the core accumulates. */
  readonly sums: readonly (readonly Tile[])[];
  /** By index. */
  readonly paddings: Dictionary<Padding>;
  /** Set if the padding is harmless only for some data: the extents with it, and the error for other data. */
  readonly doubt?: { readonly extents: Extents; readonly error: UsageError };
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

/** Refuses a cut that would change a result. It gives that error instead if only some data would be changed by zeros. */
function paddingOf(
  kernel: Kernel,
  { index, extent, step }: Cut,
  isPadded: boolean,
  hints: Hints,
): Padding | UsageError {
  const carried = kernel.streams.filter(({ along, next }) => along === index && next !== undefined);
  const refuseAs = (reason: string, advice: string = hints.forExtent(index, extent)): UsageError =>
    new UsageError(
      `the data runs to ${extent} along ${index}, and ${quote(kernel.name)} is built for ${step}: ${reason}.\n${advice}`,
    );
  const refuse = (stream: Stream, reason: string): UsageError => refuseAs(`stream ${stream.name} ${reason}`);
  const wholeness = wholenessOf(kernel);
  if (wholeness !== undefined) {
    if (extent > step) throw refuseAs(`it cannot be cut into tiles, because ${wholeness}`);
    // A subscript that counts from the end would count from the padding's.
    const countsBack = kernel.streams.some(({ element }) => element.some((form) => own(form.extents, index)));
    if (isPadded && (countsBack || !kernel.padsWithZeros.includes(index)))
      throw refuseAs(`padding could change its results, because ${wholeness}`);
    return {};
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
  const whole = carried.find(
    (stream) => !(stream.startsFrom ?? reductionOf(kernel, stream)) || !isPrivate(kernel, stream),
  );
  if (extent > step && whole?.type.float && isPrivate(kernel, whole))
    throw refuseAs(
      `stream ${whole.name} is rounded at each step, and has no input to start from`,
      hints.forStart(whole.name, index, extent),
    );
  if (extent > step && whole) throw refuse(whole, 'cannot be computed in pieces, as a sum, minimum or maximum can');

  const results = carried.filter(({ direction }) => direction === 'out');
  const padding = isPadded ? paddingFor(kernel, index, results, summed.length === 0) : {};
  if (padding) return padding;
  const disturbed = results.find((stream) => !paddingFor(kernel, index, [stream], false)) ?? at(results, 0);
  // Zeros change a float sum only where they meet an infinity or -0, so the data decides.
  if (inputsOf(kernel).some(({ type }) => type.float))
    return refuse(disturbed, 'would be changed by padding, with this data');
  throw refuse(disturbed, 'would be changed by padding');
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
  // Only a core's sole output can be accumulated.
  const advice =
    outputsOf({ streams }).length > 1 || cut.type.float ? hints.forExtent(index, extent) : hints.forJobs(jobs);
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
    const padding = paddingOf(kernel, { index, extent, step }, fixed !== undefined && extent % fixed !== 0, hints);
    return { index, extent, fixed, step, padding };
  });
  const lines = layout.window && extentsOf(layout, lengthFor(kernel, layout, extents));
  const tiles = gridPoints(axes.map(({ extent, step }) => Math.ceil(extent / step))).map((point): Tile => {
    const spans = axes.map(({ index, extent, fixed, step }, axis) => {
      const start = at(point, axis) * step;
      return { index, start, length: fixed ?? Math.min(step, extent - start) };
    });
    const lengths = Object.fromEntries(spans.map(({ index, length }) => [index, length]));
    return {
      origin: Object.fromEntries(spans.map(({ index, start }) => [index, start])),
      extents: withDimensions(kernel, { ...lengths, ...lines }),
    };
  });
  const sums = groupBy(tiles, ({ origin }) => JSON.stringify({ ...origin, ...(summing && { [summing.index]: 0 }) }));
  const doubtful = axes.filter(({ padding }) => padding instanceof UsageError);
  const filled = doubtful.map(({ index, extent, step }) => [index, step * Math.ceil(extent / step)] as const);
  const error = doubtful[0]?.padding;
  return {
    extents,
    sums: [...sums.values()],
    paddings: Object.fromEntries(
      axes.map(({ index, padding }) => [index, padding instanceof UsageError ? {} : padding]),
    ),
    ...(error instanceof UsageError && { doubt: { extents: { ...extents, ...Object.fromEntries(filled) }, error } }),
  };
}
