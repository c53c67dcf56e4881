import { at } from '../base/collections.js';
import { constantNode, substitute } from '../hdl/construct.js';
import { netsIn } from '../hdl/expression.js';
import type { Expression } from '../hdl/expression.js';
import { neverWraps } from '../hdl/range.js';
import { holds } from '../hdl/type.js';
import type { Kernel, Stream } from './kernel.js';

export type Reducer = 'add' | 'min' | 'max' | 'and' | 'or' | 'xor';

/** An output to which each point brings one term, in an order that does not matter. */
export interface Reduction {
  readonly reducer: Reducer;
  readonly term: Expression;
}

/** Looks through conversions that keep the low `width` bits, or the whole value. */
function beneathCasts(node: Expression, width: number = Infinity): Expression {
  const harmless = node.kind === 'cast' && node.shift === 0 && (node.type.width >= width || neverWraps(node));
  return harmless ? beneathCasts(at(node.operands, 0), width) : node;
}

function isNet(node: Expression, name: string): boolean {
  return node.kind === 'net' && node.name === name;
}

function outermostStep(next: Expression, { type }: Stream): { reducer: Reducer; sides: Expression[] } | undefined {
  const node = beneathCasts(next, type.width);
  if (node.kind === 'bitwise' || (node.kind === 'arithmetic' && node.operator === 'add')) {
    return { reducer: node.operator as Reducer, sides: [...node.operands] };
  }
  const test = node.operands[0];
  if (node.kind !== 'select' || test?.kind !== 'compare' || test.operator === 'eq' || test.operator === 'ne') {
    return undefined;
  }
  const compared = test.operands.map((side) => beneathCasts(side));
  const chosen = node.operands.slice(1).map((side) => beneathCasts(side));
  // A comparison sees the whole value, so a choice that the stream would wrap is no minimum or maximum.
  if (!chosen.every((side, position) => side === compared[position] && holds(type, side.range))) return undefined;
  return { reducer: test.operator === 'lt' || test.operator === 'le' ? 'min' : 'max', sides: chosen };
}

export function reductionOf(kernel: Kernel, stream: Stream): Reduction | undefined {
  const step = stream.direction === 'out' && stream.next ? outermostStep(stream.next, stream) : undefined;
  const own = step?.sides.findIndex((side) => isNet(beneathCasts(side, stream.type.width), stream.name)) ?? -1;
  if (!step || own < 0) return undefined;
  const term = at(step.sides, 1 - own);
  const changes = (net: Expression): boolean => kernel.streams.some((other) => other.next && isNet(net, other.name));
  return netsIn([term]).some(changes) ? undefined : { reducer: step.reducer, term };
}

/** Whether a point leaves a stream as it is when the inputs in `zeroed` are zero there. */
export function ignoresZeros({ name, type, next }: Stream, zeroed: readonly string[]): boolean {
  if (!next) return true;
  const padded = substitute([next], (net) => (zeroed.includes(net.name) ? constantNode(net.type, 0n) : net))(next);
  return isNet(beneathCasts(padded, type.width), name);
}
