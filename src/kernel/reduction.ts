import { at, type Dictionary } from '../base/index.js';
import { floatNode, holds, uint, Value, type Type } from '../hdl/index.js';
import { addition, compile, constantNode, netsIn, neverWraps, selection, substitute } from '../hdl/nodes/index.js';
import type { Expression } from '../hdl/nodes/index.js';
import type { Kernel, Stream } from './kernel.js';

export type Reducer = 'add' | 'min' | 'max' | 'and' | 'or' | 'xor';

/** An output to which each point brings one term, in an order that does not matter. */
export interface Reduction {
  readonly reducer: Reducer;
  readonly term: Expression;
}

/** Looks through conversions that keep the low `width` bits, or the whole value. */
export function beneathCasts(node: Expression, width: number = Infinity): Expression {
  const harmless = node.kind === 'cast' && node.shift === 0 && (node.type.width >= width || neverWraps(node));
  return harmless ? beneathCasts(at(node.operands, 0), width) : node;
}

function isNet(node: Expression, name: string): boolean {
  return node.kind === 'net' && node.name === name;
}

export function reads(node: Expression, name: string): boolean {
  return netsIn([node]).some((net) => net.name === name);
}

/** What a node adds to the stream, in exact arithmetic, if it is the stream plus something that does not read it. */
function increment(given: Expression, stream: Stream): Expression | undefined {
  const { name, type } = stream;
  const node = beneathCasts(given, type.width);
  if (isNet(node, name)) return constantNode(uint(1, type.frac), 0n);
  const readers = node.operands.map((operand) => reads(operand, name));
  if (node.kind === 'select' && !readers[0]) {
    const [ifTrue, ifFalse] = node.operands.slice(1).map((side) => increment(side, stream));
    return ifTrue && ifFalse && selection(at(node.operands, 0), ifTrue, ifFalse);
  }
  if (node.kind !== 'arithmetic' || node.operator === 'mul' || node.type.frac !== type.frac) return undefined;
  const own = readers.indexOf(true);
  if (own < 0 || readers.at(1 - own) || (node.operator === 'sub' && own === 1)) return undefined;
  const earlier = increment(at(node.operands, own), stream);
  return earlier && addition(node.operator, earlier, at(node.operands, 1 - own));
}

/** A rounded sum depends on the order of its terms, so floats have only these two. */
function floatReduction(next: Expression, { name }: Stream): Reduction | undefined {
  const node = beneathCasts(next);
  const [reducer, own] = [
    node.kind === 'float' && node.float.operator,
    node.operands.findIndex((side) => isNet(side, name)),
  ];
  return (reducer === 'min' || reducer === 'max') && own >= 0
    ? { reducer, term: at(node.operands, 1 - own) }
    : undefined;
}

/** Two results of a reduction, for parts of its terms, as one. */
export function joined(reducer: Reducer, type: Type, left: Expression, right: Expression): Expression {
  if (!type.float || (reducer !== 'min' && reducer !== 'max')) return new Value(left)[reducer](new Value(right)).node;
  return floatNode(reducer, type, { node: left, type }, { node: right, type }).node;
}

function anyReduction(next: Expression, stream: Stream): Reduction | undefined {
  const { name, type, startsFrom } = stream;
  if (type.float) return startsFrom === undefined ? floatReduction(next, stream) : undefined;
  const term = increment(next, stream);
  if (term) return { reducer: 'add', term };
  const node = beneathCasts(next, type.width);
  // A comparison sees the whole value, so a choice that the stream would wrap is no minimum or maximum.
  const picks = node.kind === 'select' && holds(type, node.range) ? node.picks : undefined;
  const reducer = node.kind === 'bitwise' ? node.operator : picks;
  const sides = node.operands.slice(-2);
  const own = sides.findIndex((side) => isNet(beneathCasts(side, picks ? Infinity : type.width), name));
  return reducer && own >= 0 ? { reducer, term: at(sides, 1 - own) } : undefined;
}

export function reductionOf(kernel: Kernel, stream: Stream): Reduction | undefined {
  const found = stream.direction !== 'in' && stream.next ? anyReduction(stream.next, stream) : undefined;
  return found && kernel.streams.some(({ name, next }) => next && reads(found.term, name)) ? undefined : found;
}

/** An output as its start plus one term for each point, modulo its range. */
export interface Summation {
  readonly start: bigint;
  readonly term: Expression;
}

export function summationOf(kernel: Kernel, stream: Stream): Summation | undefined {
  const { next, along, init, type } = stream;
  const reduction = reductionOf(kernel, stream);
  if (reduction?.reducer === 'add') return { start: init, term: reduction.term };
  const standsAlone =
    next && along === undefined && kernel.streams.every((other) => !other.next || !reads(next, other.name));
  return standsAlone ? { start: 0n, term: beneathCasts(next, type.width) } : undefined;
}

/** Whether a float node is the stream plus -0. */
function addsNothing(given: Expression, { name }: Stream): boolean {
  const node = beneathCasts(given);
  if (node.kind !== 'float' || !['add', 'fma'].includes(node.float.operator)) return isNet(node, name);
  const own = node.operands.findLastIndex((side) => isNet(side, name));
  if (own < 0 || (node.float.operator === 'fma' && own !== 2)) return false;
  if (node.operands.some((side, place) => place !== own && side.kind !== 'constant')) return false;
  // Only -0 leaves -0 as it is. Nor is that a product too small to show, which would leave +0 as -0.
  const { evaluate } = compile([node]);
  return [0n, 1n << BigInt(node.type.width - 1)].every((zero) => evaluate([zero])[0] === zero);
}

/** Whether a point leaves a stream as it is when some inputs have these values there. */
export function ignores(stream: Stream, values: Dictionary<bigint>): boolean {
  const { next } = stream;
  if (!next) return true;
  const padded = substitute([next], (net) => {
    const value = Object.hasOwn(values, net.name) ? values[net.name] : undefined;
    return value === undefined ? net : constantNode(net.type, value);
  })(next);
  if (stream.type.float) return addsNothing(padded, stream);
  const { min, max } = increment(padded, stream)?.range ?? {};
  return min === 0n && max === 0n;
}
