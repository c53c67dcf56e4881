// An exact sum of float products is linear in the values of the floats, though not in their bits. The flags that go with
// it, for infinity and NaN, are not linear at all. They follow from a few bits of each operand, and are worked out twice.
import { laneAt } from '../../../array/index.js';
import { at, byName, get, groupBy, own } from '../../../base/index.js';
import {
  concat,
  constant,
  isFloatType,
  timesWhole,
  uint,
  Value,
  type FloatType,
  type Module,
} from '../../../hdl/index.js';
import { castNode, constantNode, foldTree, makeNode, netNode, netsIn, postOrder } from '../../../hdl/nodes/index.js';
import { substitute, type Expression } from '../../../hdl/nodes/index.js';
import { Part, type Monitor } from '../../../hdl/signals/index.js';
import { inputsOf, outputsOf, reductionOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { laneInlets, projectedArray } from '../../../mapping/index.js';
import {
  axisOf,
  Collector,
  padded,
  readLanes,
  skewed,
  type Streamed,
  type StreamingShell,
} from '../../../shell/index.js';
import { dropping, type Addends } from '../../passes/columns/encoder.js';

const TESTS = ['isNaN', 'isInfinite', 'isZero', 'signBit'];

/** The net that a node tests, if it is a test of a float. */
function testedBy(node: Expression): string | undefined {
  const [operand] = node.kind === 'float' && TESTS.includes(node.float.operator) ? node.operands : [];
  return operand?.kind === 'net' ? operand.name : undefined;
}

/** Rebuilds an expression, with some of its nodes replaced. */
function rewritten(root: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  return foldTree<Expression>(
    [root],
    (node, operands) => replace(node) ?? (operands.length === 0 ? node : makeNode(node, node.type, operands)),
  )(root);
}

/** The outputs that OR together tests of the float inputs, and that no other stream reads. */
export function flagsIn(kernel: Kernel): Stream[] {
  const isTest = (node: Expression): boolean => inputsOf(kernel).some(({ name }) => name === testedBy(node));
  return outputsOf(kernel).filter((stream) => {
    const { reducer, term } = reductionOf(kernel, stream) ?? {};
    if (reducer !== 'or' || !term || !postOrder([term]).some(isTest)) return false;
    const others = kernel.streams.flatMap((other) => (other === stream ? [] : (other.next ?? [])));
    const isRead = netsIn(others).some(({ name }) => name === stream.name);
    const rest = rewritten(term, (node) => (isTest(node) ? netNode(':test', node.type) : undefined));
    return !isRead && netsIn([rest]).every(({ name }) => name === ':test');
  });
}

/** A float as the whole number of its least steps, or 0 if it is infinite or NaN. */
function wholeOf(node: Expression, type: FloatType): Expression {
  const exact = timesWhole({ node, type }, constantNode(uint(1), 1n));
  return castNode(exact, { ...exact.type, frac: 0 }, 0);
}

/** What a check column is to add up of an input's lane. */
export function addendsOf({ type }: Stream, dropped: number): Addends {
  const plain = dropping(dropped);
  return isFloatType(type) ? { ...plain, added: ({ node }) => new Value(wholeOf(node, type)) } : plain;
}

/** The kernel less its flags, and with whole numbers for the float inputs that are summed along an axis. */
export function withoutFloats(kernel: Kernel, axis: string): Kernel | string {
  const summed = inputsOf(kernel).filter(({ type, along }) => type.float && along !== axis);
  const wholes = byName(summed, ({ name, type }) =>
    netNode(name, wholeOf(netNode(name, type), type as FloatType).type),
  );
  const product = (node: Expression): Expression | undefined => {
    if (node.kind !== 'float' || node.float.operator !== 'exactProduct') return undefined;
    const side = node.operands.findIndex((operand) => operand.kind === 'net' && own(wholes, operand.name));
    const factor = node.operands[side];
    if (factor?.kind !== 'net') return undefined;
    const other = { node: at(node.operands, 1 - side), type: at(node.float.operands, 1 - side) as FloatType };
    return castNode(timesWhole(other, get(wholes, factor.name)), node.type, 0);
  };
  const flags = flagsIn(kernel);
  if (summed.length + flags.length === 0) return kernel;
  const streams = kernel.streams
    .filter((stream) => !flags.includes(stream))
    .map((stream) => ({
      ...stream,
      type: own(wholes, stream.name)?.type ?? stream.type,
      next: stream.next && rewritten(stream.next, product),
    }));
  const isLeft = (net: ReturnType<typeof netNode>): boolean => (own(wholes, net.name) ?? net) !== net;
  const rounded = streams.find(({ next }) => next && netsIn([next]).some(isLeft));
  return rounded
    ? `stream ${rounded.name} is no exact sum of float products, and rounding is not linear`
    : { ...kernel, streams };
}

/** What the flags need to know of an input. It is 0 for the value 0, with which a short packet is padded. */
interface Classes {
  readonly input: Stream;
  readonly stream: Stream;
  readonly of: (lane: Value) => Value;
  /** A test's outcome, as that stream gives it. */
  readonly outcome: (test: Expression) => Expression;
}

function classesOf(input: Stream, tests: readonly Expression[]): Classes {
  const operatorOf = (test: Expression): string => (test.kind === 'float' ? test.float.operator : '');
  const distinct = [...groupBy(tests, operatorOf).values()].map((alike) => at(alike, 0));
  const outcomes = (lane: Value): Value => {
    const applied = substitute(distinct, () => lane.node);
    return concat(distinct.map((test) => new Value(applied(test))));
  };
  const [type, ofZero] = [uint(distinct.length), outcomes(constant(0, uint(input.type.width)))];
  const stream = { ...input, name: `${input.name}:class`, type, isCheck: true };
  const carried = new Value(netNode(stream.name, type)).xor(ofZero);
  return {
    input,
    stream,
    of: (lane) => outcomes(lane).xor(ofZero),
    outcome: (test) => carried.bit(distinct.map(operatorOf).indexOf(operatorOf(test))).node,
  };
}

function classFeeder(shell: StreamingShell, copy: Streamed, { input, stream, of }: Classes): Module {
  const m = new Part(
    `${input.name}_class_feeder`,
    `Takes what the flags need of ${input.name} from its port, and skews that.`,
  );
  const [lanes, take, move] = [readLanes(m, shell.portOf(input)), padded(shell.entry(m, input)), shell.movesIn(m)];
  laneInlets(copy, stream).forEach((cells, lane) => {
    const name = `class_${lane}`;
    skewed(m, name, { item: take(name, of(at(lanes, lane))), stage: 0 }, cells, move).forEach((value, place) =>
      m.drive(laneAt(stream, at(cells, place).site), value),
    );
  });
  return m.finish();
}

function flagAudit(shell: StreamingShell, copy: Streamed, flag: Stream, twin: Stream, monitor: Monitor): Module {
  const [name, port] = [`${flag.name}_audit`, shell.portOf(flag)];
  const m = new Part(name, `Compares ${flag.name} with its copy.`);
  const [shown, expected] = [readLanes(m, port), new Collector(m, shell, flag).lanes(twin, copy)];
  monitor.check(m, name, [monitor.probe(m, name).differ(concat(shown), concat(expected), m.read(axisOf(port).valid))]);
  return m.finish();
}

/** A second, narrow array that works out the flags from the ports, and the comparison of the two. */
export function flagChecks(shell: StreamingShell, array: Streamed, monitor: Monitor): Module[] {
  const [{ kernel }, flags] = [array, flagsIn(array.kernel)];
  if (flags.length === 0) return [];
  const tests = groupBy(postOrder(flags.flatMap(({ next }) => next ?? [])), testedBy);
  const classes = byName(
    inputsOf(kernel).filter(({ name }) => tests.has(name)),
    (input) => classesOf(input, tests.get(input.name) ?? []),
  );
  const twins = flags.map((flag) => {
    const name = `${flag.name}:copy`;
    const narrow = (node: Expression): Expression | undefined =>
      node.kind === 'net' && node.name === flag.name
        ? netNode(name, node.type)
        : own(classes, testedBy(node) ?? '')?.outcome(node);
    return { ...flag, name, isCheck: true, next: flag.next && rewritten(flag.next, narrow) };
  });
  const streams = [...Object.values(classes).map(({ stream }) => stream), ...twins];
  const copy = { ...array, kernel: { ...kernel, name: `${kernel.name}'s flags`, streams } };
  return [
    ...Object.values(classes).map((input) => classFeeder(shell, copy, input)),
    shell.mesh(projectedArray(copy, 'flag_')),
    ...flags.map((flag, place) => flagAudit(shell, copy, flag, at(twins, place), monitor)),
  ];
}
