import { own } from '../base/collections.js';
import { misuse } from '../base/origin.js';
import { plural } from '../base/words.js';
import type { Expression } from '../hdl/expression.js';
import { rangeGiven, span, union } from '../hdl/range.js';
import { traceOf } from '../hdl/trace.js';
import { holds, narrowestType, rangeText, typeName, typeRange } from '../hdl/type.js';
import type { Range } from '../hdl/type.js';
import type { Kernel, Stream } from './kernel.js';
import { reductionOf } from './reduction.js';
import type { Extents } from './tensor.js';

/** Bounds on a running sum over `depth` points, were it never wrapped. */
export function sumRange(init: bigint, { min, max }: Range, depth: number): Range {
  return span(init, init + min * BigInt(depth), init + max * BigInt(depth));
}

/** The most points on a line of a stream; absent if it runs only along indices that have no extent. */
export function depthIn({ indices }: Kernel, { dependence }: Stream, extents: Partial<Extents>): number | undefined {
  const limits = indices.flatMap((index, axis) => {
    const [step, extent] = [Math.abs(dependence?.[axis] ?? 0), own(extents, index)];
    return step === 0 || extent === undefined ? [] : Math.ceil(extent / step);
  });
  return !dependence ? 1 : limits.length > 0 ? Math.min(...limits) : undefined;
}

/** Whether the cell's result can be too wide for the stream, so that safety depends on the number of points. */
export function grows({ type, next }: Stream): boolean {
  return next !== undefined && !holds(type, next.range);
}

/** Bounds on a stream over `depth` points. Once it has overflowed, later points are not followed. */
function rangeOver(kernel: Kernel, stream: Stream, next: Expression, depth: number): Range {
  const reduction = reductionOf(kernel, stream);
  let range = stream.direction === 'in' ? typeRange(stream.type) : (stream.boundary?.range ?? span(stream.init));
  if (reduction?.reducer === 'add') {
    return union(sumRange(range.min, reduction.term.range, depth), sumRange(range.max, reduction.term.range, depth));
  }
  for (let point = 0; point < depth && holds(stream.type, range); point++) {
    const before = range;
    range = union(range, rangeGiven(next, [stream.name], range));
    if (range.min === before.min && range.max === before.max) break;
  }
  return range;
}

/** The most points, up to `limit`, that a stream can pass without overflow. */
export function safeDepth(kernel: Kernel, stream: Stream, limit: number): number {
  const { next, type } = stream;
  if (!next || !grows(stream)) return limit;
  let [safe, unsafe] = [0, limit + 1];
  for (let depth = limit; depth > safe; depth = Math.floor((safe + unsafe) / 2)) {
    if (holds(type, rangeOver(kernel, stream, next, depth))) safe = depth;
    else unsafe = depth;
  }
  return safe;
}

export function requireNoOverflow(kernel: Kernel, stream: Stream, depth: number): void {
  const { name, type, next } = stream;
  if (!next || !grows(stream)) return;
  const range = rangeOver(kernel, stream, next, depth);
  if (holds(type, range)) return;
  const needed = narrowestType(range, type.frac, type.signed || range.min < 0n);
  throw misuse(
    `stream ${name} is ${typeName(type)}, but over ${plural(depth, 'point')} it can reach ` +
      `${rangeText(range, type.frac)}. Make it at least ${typeName(needed)}, or use .wrap() or .saturate().`,
    traceOf(next)?.origin ?? kernel.origin,
  );
}
