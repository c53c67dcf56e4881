import { memoized } from '../base/index.js';
import { postOrder, type Expression } from '../hdl/nodes/index.js';
import type { Kernel, Stream } from './kernel.js';

const derived = memoized(({ streams }: Kernel): ReadonlySet<string> => {
  const found = new Set(streams.flatMap(({ name, direction }) => (direction === 'out' ? name : [])));
  const isDerived = (node: Expression): boolean =>
    ['arithmetic', 'digits', 'float'].includes(node.kind) || (node.kind === 'net' && found.has(node.name));
  for (let before = -1; before < found.size;) {
    before = found.size;
    for (const { name, direction, next } of streams)
      if (direction === 'local' && next && postOrder([next]).some(isDerived)) found.add(name);
  }
  return found;
});

/** Whether a stream is an input, or only passes inputs around. A pipelined cell takes these first, and all others last. */
export function isOperand(kernel: Kernel, { name }: Stream): boolean {
  return !derived(kernel).has(name);
}

/** The opposite, by the name of a net. */
export function isRunning(kernel: Kernel): (net: string) => boolean {
  return (net) => derived(kernel).has(net);
}
