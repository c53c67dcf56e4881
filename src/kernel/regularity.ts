import { isDeepStrictEqual } from 'node:util';
import { indexForm } from './affine.js';
import type { Kernel, Stream } from './kernel.js';

/** What sets a stream apart from one with a port, that runs forward along one index or none, through every point. */
export function oddityOf({ indices }: Kernel, stream: Stream): string | undefined {
  const { name, direction, dependence, along, region, boundary, element, subscripts } = stream;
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
