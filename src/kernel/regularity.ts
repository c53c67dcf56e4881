import { isDeepStrictEqual } from 'node:util';
import { indexForm } from './affine.js';
import type { Kernel, Stream } from './kernel.js';

/** What sets a stream apart from one with a port, that runs forward along one index or none, through every point. */
export function oddityOf({
  name,
  direction,
  dependence,
  along,
  region,
  boundary,
  element,
  subscripts,
}: Stream): string | undefined {
  if (direction === 'local') return `stream ${name} is local`;
  if (dependence && along === undefined) return `stream ${name} runs along (${dependence.join(', ')})`;
  if (region.length > 0) return `stream ${name} exists only in part of the domain`;
  if (boundary) return `stream ${name} starts from a value that follows the indices`;
  return isDeepStrictEqual(element, subscripts.map(indexForm)) ? undefined : `a subscript of stream ${name} is a sum`;
}

/** What makes the points of a kernel differ from each other, if anything does. */
export function variationOf({ domain, probes, streams }: Kernel): string | undefined {
  if (domain.length > 0) return 'its domain is no box';
  if (probes.length > 0) return 'it follows its indices';
  const partial = streams.find(({ region }) => region.length > 0);
  return partial && oddityOf(partial);
}

/** Why a kernel is not as regular as a matrix product, if it is not. */
export function irregularityOf(kernel: Kernel): string | undefined {
  return kernel.streams.map(oddityOf).find((oddity) => oddity !== undefined) ?? variationOf(kernel);
}
