// A sum over several indices as a uniform recurrence: a sum along the last, whose results are summed along the one before.
import { misuse } from '../base/index.js';
import { convertNode, netNode, substitute } from '../hdl/nodes/index.js';
import type { Condition } from './affine.js';
import type { Kernel, Stream } from './kernel.js';
import { joined, reads, reductionOf } from './reduction.js';

/** Why the terms of an output over several indices could not be taken in any order, if they could not. */
function orderIn(kernel: Kernel, stream: Stream): string | undefined {
  if (!reductionOf(kernel, stream))
    return stream.type.float
      ? ' in no set order, and of floats only a min or a max does not depend on the order'
      : ', so the cell must give it a sum, min, max, and, or or xor of itself and a term, as in y.add(x.mul(w))';
  const reader = kernel.streams.find((other) => other !== stream && other.next && reads(other.next, stream.name));
  if (reader) return ` in no set order, so stream ${reader.name} cannot read it`;
  return stream.boundary && ', so its init must be a number';
}

/**
 * Refuses such an output if the user has `listed` its indices. Any other runs along its one index alone, which is
 * sound where the rest have the extent 1, and is refused by the mapping where they have more.
 */
export function withOrderlessSums<K extends Kernel>(kernel: K, listed: (stream: Stream) => boolean): K {
  const streams = kernel.streams.map((stream) => {
    const flaw = stream.over && orderIn(kernel, stream);
    if (flaw === undefined) return stream;
    if (!listed(stream)) return Object.freeze({ ...stream, over: undefined });
    throw misuse(`stream ${stream.name} builds up along ${stream.over?.join(' and ') ?? ''}${flaw}.`);
  });
  return Object.freeze({ ...kernel, streams });
}

function isLast(index: string): Condition {
  return { form: { indices: { [index]: 1 }, extents: { [index]: -1 }, constant: 1 }, relation: 'eq' };
}

/** The innermost first. Each but the last is local, and all wrap, which changes no sum that fits in the end. */
function nested(kernel: Kernel, stream: Stream): Stream[] {
  const [{ name, type, over, next, init }, reducer] = [stream, reductionOf(kernel, stream)?.reducer];
  if (!over || !next || !reducer) return [stream];
  if (kernel.domain.length + stream.region.length > 0)
    throw misuse(
      `stream ${name} builds up along ${over.join(' and ')}, which a transform allows only in a whole box.`,
      kernel.origin,
    );
  const levels: Stream[] = [];
  for (const [level, along] of [...over.entries()].reverse()) {
    const own = netNode(level === 0 ? name : `${name}_along_${along}`, type);
    const below = levels.at(-1)?.next;
    const sum = below
      ? joined(reducer, type, own, below)
      : substitute([next], (net) => (net.name === name ? own : net))(next);
    const part = {
      direction: 'local',
      element: [],
      subscripts: [],
      init: ['add', 'xor'].includes(reducer) ? 0n : init,
    } as const;
    levels.push({
      ...{ ...stream, name: own.name, over: undefined, along, next: convertNode(sum, type), ...(level > 0 && part) },
      dependence: kernel.indices.map((index) => Number(index === along)),
      region: over.slice(level + 1).map(isLast),
    });
  }
  return levels;
}

export function withNestedSums(kernel: Kernel): Kernel {
  return kernel.streams.some(({ over }) => over)
    ? { ...kernel, streams: kernel.streams.flatMap((stream) => nested(kernel, stream)) }
    : kernel;
}
