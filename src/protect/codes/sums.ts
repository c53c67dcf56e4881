import { byName, get } from '../../base/index.js';
import { bitLength, makeType, timesWhole, wrapTo, type Type } from '../../hdl/index.js';
import {
  addition,
  castNode,
  constantShift,
  literalNode,
  multiplication,
  netNode,
  selection,
  wholeNode,
} from '../../hdl/nodes/index.js';
import type { Expression } from '../../hdl/nodes/index.js';
import type { Kernel, Stream } from '../../kernel/index.js';
import { blame, linearSums, type Algebra } from './linear.js';

/** How the sums along an axis are carried. */
export interface Encoding {
  /** The sum of the weights. Absent if it varies, which needs a cell with no constant term. */
  readonly total?: bigint;
  /** The type of a stream's sum. An output's is a sum modulo that type's range. */
  readonly typeOf: (stream: Stream) => Type;
}

export function totalOf(weights: readonly bigint[]): bigint {
  return weights.reduce((total, weight) => total + weight, 0n);
}

/** The bits that a weighted sum has more than its terms. */
export function growthOf(total: bigint): number {
  return bitLength(total - 1n);
}

function integers(total: bigint | undefined): Algebra<Expression> {
  return {
    repeated: (shared) => {
      if (shared.kind === 'constant' && shared.value === 0n) return wholeNode(shared);
      return total === undefined ? undefined : multiplication(wholeNode(shared), literalNode(total, ''));
    },
    add: addition,
    times: (sum, shared) => multiplication(wholeNode(shared), sum),
    timesFloat: (sum, node, type) => wholeNode(timesWhole({ node, type }, sum)),
    shifted: constantShift,
    select: selection,
  };
}

/** The kernel that, fed the sums of neighbours along `axis`, gives the sums of their outputs; or why there is none. */
export function encodeKernel(kernel: Kernel, axis: string, { total, typeOf }: Encoding): Kernel | string {
  const changed = kernel.streams.find(({ direction, next }) => direction === 'in' && next);
  if (changed) return `the cell changes the input ${changed.name}`;

  const encoded = byName(kernel.streams, (stream) =>
    stream.along === axis ? stream : { ...stream, type: typeOf(stream) },
  );
  const sums = linearSums(
    kernel.streams.flatMap(({ next }) => next ?? []),
    ({ name }) => {
      const { along, direction, type } = get(encoded, name);
      if (along === axis) return undefined;
      return { value: wholeNode(netNode(name, type)), exactBits: direction === 'out' ? type.width : Infinity };
    },
    integers(total),
  );

  const streams: Stream[] = [];
  for (const stream of Object.values(encoded)) {
    const { name, type, next, init } = stream;
    if (!next) {
      streams.push(stream);
      continue;
    }
    const sum = sums(next);
    if ('culprit' in sum) {
      const flaw = total === undefined ? 'has a constant part, or is not linear' : 'is not linear in its inputs';
      return `stream ${name} ${flaw} (${blame(next, sum.culprit)})`;
    }
    if (total === undefined && init !== 0n) return `stream ${name} does not start from 0`;
    if (sum.exactBits < type.width) {
      const where = sum.lostAt ? ` (${blame(next, sum.lostAt)})` : '';
      return `stream ${name} is checked in ${type.width} bits, and depends on a value that can wrap at ${sum.exactBits}${where}`;
    }
    streams.push({ ...stream, init: wrapTo(type, init * (total ?? 0n)), next: castNode(sum.value, type, 0) });
  }
  return { ...kernel, streams };
}

type OutputBits = (stream: Stream) => number;
const widthOf: OutputBits = ({ type }) => type.width;

/** Sums of inputs in full, and of outputs in `outputBits` of each. No input needs more bits than the outputs keep. */
export function sumsIn(kernel: Kernel, total: bigint, outputBits: OutputBits = widthOf, dropped: number = 0): Encoding {
  const most = Math.max(...kernel.streams.map((stream) => (stream.direction === 'out' ? outputBits(stream) : 0)));
  const typeOf = (stream: Stream): Type => {
    const { width, signed, frac } = stream.type;
    const bits = stream.direction === 'out' ? outputBits(stream) : Math.min(most, width - dropped + growthOf(total));
    return makeType(bits, signed, frac);
  };
  return { total, typeOf };
}

export const NO_SUMS = 'it is no uniform recurrence, so there are no sums to check';
