import { isDeepStrictEqual } from 'node:util';
import { own } from '../base/index.js';
import { indexForm, planeOf } from './affine.js';
import type { Kernel, Stream } from './kernel.js';
import { dot, type Extents } from './tensor.js';

/** Whether a stream only shares out its elements, so that each point sees the one that it names. */
export function onlyShares(
  { indices }: Kernel,
  { direction, next, boundary, element, dependence = [] }: Stream,
): boolean {
  const staysPut = element.every(
    (form) => dot(dependence, planeOf({ ...form, extents: {} }, indices, {}).factors) === 0,
  );
  return direction === 'in' && !next && !boundary && staysPut;
}

/**
 * The indices through which a stream's elements run in row-major order, if they do. A subscript such as 3 i + j counts for
 * both, if j has the extent 3.
 */
export function plainIndicesOf({ element, overhang = [] }: Stream, size: Extents): string[] | undefined {
  const runs = element.map(({ indices, extents, constant }, place) => {
    const terms = Object.entries(indices).sort(
      ([left, more], [right, less]) => more - less || (own(size, left) ?? Infinity) - (own(size, right) ?? Infinity),
    );
    let step = 1;
    const isDense = terms.every(([index, factor]) => factor === step && (step *= own(size, index) ?? Infinity));
    const isPlain =
      isDense && terms.length > 0 && constant === 0 && Object.keys(extents).length === 0 && !overhang[place];
    return isPlain ? terms.map(([index]) => index).reverse() : undefined;
  });
  const all = runs.flatMap((run) => run ?? []);
  return runs.includes(undefined) || new Set(all).size < all.length ? undefined : all;
}

/** What sets a stream apart from one with a port, that runs forward along one index or none, through every point. */
export function oddityOf({ indices }: Kernel, stream: Stream): string | undefined {
  const { name, direction, dependence, along, region, boundary, element, subscripts } = stream;
  if (stream.over) return `stream ${name} builds up along ${stream.over.join(' and ')}`;
  if (stream.laneOf !== undefined || stream.overhang)
    return `stream ${name} ${stream.overhang ? 'is padded' : 'has no port'}`;
  if (direction === 'local') return `stream ${name} is local`;
  if (dependence && along === undefined) return `stream ${name} runs along (${dependence.join(', ')})`;
  if (region.length > 0) return `stream ${name} exists only in part of the domain`;
  if (boundary) return `stream ${name} starts from a value that follows the indices`;
  if (!isDeepStrictEqual(element, subscripts.map(indexForm))) return `a subscript of stream ${name} is a sum`;
  const isOneForEachLine = indices.every((index) => subscripts.includes(index) === (index !== along));
  return isOneForEachLine ? undefined : `stream ${name} does not have one element for each of its lines`;
}

/** What makes the points of a kernel differ from each other, if anything does. */
export function variationOf(kernel: Kernel): string | undefined {
  const { domain, probes, streams } = kernel;
  if (domain.length > 0) return 'its domain is no box';
  if (probes.length > 0) return 'it follows its indices';
  const partial = streams.find(({ region }) => region.length > 0);
  return partial && oddityOf(kernel, partial);
}

/** Why a kernel is not as regular as a matrix product, if it is not. */
export function irregularityOf(kernel: Kernel): string | undefined {
  return (
    kernel.streams.map((stream) => oddityOf(kernel, stream)).find((oddity) => oddity !== undefined) ??
    variationOf(kernel)
  );
}
