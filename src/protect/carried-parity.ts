import { netNode, substitute } from '../hdl/construct.js';
import { uint } from '../hdl/type.js';
import { Value } from '../hdl/value.js';
import type { Kernel, Stream } from '../kernel/kernel.js';

/** An operand as a cell receives it, with its parity in one more bit at the top. */
export function wordOf({ name, type }: Pick<Stream, 'name' | 'type'>): Value {
  return new Value(netNode(name, uint(type.width + 1)));
}

/** A kernel's streams once some operands are such words. Its cell still works on their own bits. */
export function carryingParity({ streams }: Kernel, operands: readonly Stream[]): Stream[] {
  const isCoded = (name: string): boolean => operands.some((operand) => operand.name === name);
  const stripped = substitute(
    streams.flatMap(({ next }) => next ?? []),
    (net) =>
      isCoded(net.name)
        ? wordOf(net)
            .bits(net.type.width - 1, 0)
            .as(net.type).node
        : net,
  );
  return streams.map((stream) =>
    isCoded(stream.name)
      ? { ...stream, type: wordOf(stream).type }
      : { ...stream, next: stream.next && stripped(stream.next) },
  );
}
