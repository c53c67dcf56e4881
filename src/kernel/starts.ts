// An output may start from an input's elements. So a rounded sum can go on in one job from where another left it.
import { isDeepStrictEqual } from 'node:util';
import { misuse, named } from '../base/index.js';
import { select, typeName, Value } from '../hdl/index.js';
import { netNode, substitute } from '../hdl/nodes/index.js';
import { indexForm } from './affine.js';
import { conditionsOf, Index, probeOf } from './index-space.js';
import type { Kernel, Stream } from './kernel.js';
import { reads } from './reduction.js';

export function startingFrom(output: Stream, source: Stream, init: unknown): Stream {
  const subject = `stream ${output.name} starts from ${source.name}`;
  if (!output.type.float)
    throw misuse(`${subject}, which is for a float. The host adds up the parts of an integer sum.`);
  if (init !== undefined) throw misuse(`${subject}, and so has no init. Give that to ${source.name}.`);
  const shapeOf = ({ type, along, element, region }: Stream): unknown => [typeName(type), along, element, region];
  if (output.along === undefined || output.over || !isDeepStrictEqual(shapeOf(output), shapeOf(source)))
    throw misuse(`${subject}, so both need the same type, subscripts and region, and to run along the same one index.`);
  return { ...output, startsFrom: source.name, init: source.init };
}

/** The output that starts from an input, if one does. */
export function startedBy(kernel: Kernel, { name }: Pick<Stream, 'name'>): Stream | undefined {
  return kernel.streams.find(({ startsFrom }) => startsFrom === name);
}

export function requireUnreadStarts(kernel: Kernel): void {
  for (const start of kernel.streams) {
    const output = startedBy(kernel, start);
    if (!output) continue;
    const isUsed = (other: Stream): boolean =>
      (other !== output && other.startsFrom === start.name) ||
      (other.next !== undefined && (other === start || reads(other.next, start.name)));
    if (kernel.streams.some(isUsed))
      throw misuse(`stream ${output.name} starts from ${start.name}, so nothing else may use that.`);
  }
}

/** The same kernel, in which the cell of a line's first point takes the input in place of the output's value. */
export function withStartsInCell(kernel: Kernel): Kernel {
  return kernel.streams.reduce((before, { name, along = '', startsFrom }) => {
    if (startsFrom === undefined) return before;
    const [start, isFirst] = [named(before.streams, startsFrom), new Index(indexForm(along)).eq(0)];
    const first = new Value(netNode(start.name, start.type));
    const streams = before.streams.map((stream): Stream => {
      if (stream === start) {
        const region = [...start.region, ...conditionsOf(isFirst, 'a start')];
        return { ...start, along: undefined, dependence: undefined, region };
      }
      const { next } = stream;
      const seen = substitute(next ? [next] : [], (net) =>
        net.name === name ? select(isFirst, first, new Value(net)).node : net,
      );
      return { ...stream, next: next && seen(next), ...(stream.name === name && { startsFrom: undefined }) };
    });
    const added = [probeOf(isFirst.node) ?? []].flat();
    const probes = [...before.probes.filter((probe) => !added.some((other) => other.name === probe.name)), ...added];
    return { ...before, streams, probes };
  }, kernel);
}
