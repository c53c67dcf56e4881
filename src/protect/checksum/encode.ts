import { at, get } from '../../base/collections.js';
import { userLine } from '../../base/origin.js';
import { castNode, makeNode, netNode } from '../../hdl/construct.js';
import { foldTree } from '../../hdl/expression.js';
import type { Expression } from '../../hdl/expression.js';
import { literalNode } from '../../hdl/literal.js';
import { addition, multiplication, selection } from '../../hdl/operators.js';
import { neverWraps } from '../../hdl/range.js';
import { traceOf } from '../../hdl/trace.js';
import type { Trace } from '../../hdl/trace.js';
import { bitsFor, makeType, wrapTo } from '../../hdl/type.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';

/** What a node's values along the check axis add up to. */
type Sum =
  /** The node has the same value in every column. */
  | { readonly kind: 'shared'; readonly value: Expression }
  /** `value` equals the sum in its low `exactBits` bits; `lostAt` is the node that spoilt the rest. */
  | { readonly kind: 'linear'; readonly value: Expression; readonly exactBits: number; readonly lostAt?: Expression }
  | { readonly kind: 'nonlinear'; readonly culprit: Expression };

type Linear = Extract<Sum, { kind: 'linear' }>;
type Known = Exclude<Sum, { kind: 'nonlinear' }>;

/** Sums are of stored integers, so the binary point is set aside. */
function whole(node: Expression): Expression {
  return castNode(node, makeType(node.type.width, node.type.signed), 0);
}

function asLinear(sum: Known, columns: number): Linear {
  if (sum.kind === 'linear') return sum;
  return { kind: 'linear', value: multiplication(whole(sum.value), literalNode(columns, '')), exactBits: Infinity };
}

function combined(value: Expression, ...parts: Linear[]): Linear {
  return { ...parts.reduce((least, part) => (part.exactBits < least.exactBits ? part : least)), value };
}

function linearRule(node: Expression, operands: readonly Known[], columns: number): Linear | undefined {
  const linear = (position: number): Linear => asLinear(at(operands, position), columns);
  const shared = operands.findIndex(({ kind }) => kind === 'shared');
  if (node.kind === 'arithmetic' && node.operator !== 'mul') {
    const [left, right] = [linear(0), linear(1)];
    return combined(addition(node.operator, left.value, right.value), left, right);
  }
  if (node.kind === 'arithmetic' && shared >= 0) {
    const scaled = linear(1 - shared);
    return combined(multiplication(whole(at(operands, shared).value), scaled.value), scaled);
  }
  if (node.kind === 'select' && shared === 0) {
    const [ifTrue, ifFalse] = [linear(1), linear(2)];
    return combined(selection(at(operands, 0).value, ifTrue.value, ifFalse.value), ifTrue, ifFalse);
  }
  if (node.kind === 'cast' && node.shift >= 0) {
    const { value, exactBits, lostAt } = linear(0);
    const type = makeType(value.type.width + node.shift, value.type.signed);
    return { kind: 'linear', value: castNode(value, type, node.shift), exactBits: exactBits + node.shift, lostAt };
  }
  return undefined;
}

function sumOf(node: Expression, operands: readonly Sum[], columns: number): Sum {
  const broken = operands.find(({ kind }) => kind === 'nonlinear');
  if (broken) return broken;
  const known = operands as readonly Known[];
  if (known.every(({ kind }) => kind === 'shared')) {
    const values = known.map(({ value }) => value);
    return { kind: 'shared', value: node.kind === 'constant' ? node : makeNode(node, node.type, values) };
  }
  const sum = linearRule(node, known, columns);
  if (!sum) return { kind: 'nonlinear', culprit: node };
  const { width } = node.type;
  return neverWraps(node) || sum.exactBits <= width ? sum : { ...sum, exactBits: width, lostAt: node };
}

/** The user's call that a node is part of: the nearest traced node at or above it. */
function blame(root: Expression, culprit: Expression): string {
  const found = foldTree<{ trace?: Trace } | undefined>([root], (node, operands) => {
    const below = node === culprit ? {} : operands.find((operand) => operand !== undefined);
    return below && { trace: below.trace ?? traceOf(node) };
  })(root)?.trace;
  const line = found && userLine(found.origin);
  return [found?.call ?? culprit.kind, ...(line === undefined ? [] : [line])].join(', ');
}

/**
 * The kernel of the check column: fed the sums of `columns` neighbours along `axis`, it gives the sums of their
 * outputs, each modulo its own range. Returns the reason if there is no such kernel.
 */
export function encodeKernel(kernel: Kernel, axis: string, columns: number): Kernel | string {
  const changed = kernel.streams.find(({ direction, next }) => direction === 'in' && next);
  if (changed) return `the cell changes the input ${changed.name}`;

  const encodedType = ({ direction, along, type }: Stream): Stream['type'] =>
    direction === 'out' || along === axis ? type : makeType(type.width + bitsFor(columns), type.signed, type.frac);
  const nets = kernel.streams.map((stream): [string, Sum] => {
    const net = netNode(stream.name, encodedType(stream));
    if (stream.along === axis) return [stream.name, { kind: 'shared', value: net }];
    const exactBits = stream.direction === 'out' ? stream.type.width : Infinity;
    return [stream.name, { kind: 'linear', value: whole(net), exactBits }];
  });
  const sumOfNet = Object.fromEntries(nets);
  const sums = foldTree<Sum>(
    kernel.streams.flatMap(({ next }) => next ?? []),
    (node, operands) => (node.kind === 'net' ? get(sumOfNet, node.name) : sumOf(node, operands, columns)),
  );

  const streams: Stream[] = [];
  for (const stream of kernel.streams) {
    const { name, type, next, init } = stream;
    if (!next) {
      streams.push({ ...stream, type: encodedType(stream) });
      continue;
    }
    const sum = sums(next);
    if (sum.kind === 'nonlinear') return `stream ${name} is not linear in its inputs (${blame(next, sum.culprit)})`;
    const { value, exactBits, lostAt } = asLinear(sum, columns);
    if (exactBits < type.width) {
      const where = lostAt ? ` (${blame(next, lostAt)})` : '';
      return `stream ${name} has ${type.width} bits, but depends on a value that can wrap at ${exactBits}${where}`;
    }
    streams.push({ ...stream, init: wrapTo(type, init * BigInt(columns)), next: castNode(value, type, 0) });
  }
  return { ...kernel, name: `${kernel.name}'s check column`, streams };
}
