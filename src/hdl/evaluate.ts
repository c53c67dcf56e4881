import { at, known } from '../base/collections.js';
import { postOrder } from './expression.js';
import type { ArithmeticOperator, BitOperator, Comparison, Expression, Operation } from './expression.js';
import { bitLength } from './type.js';
import type { Type } from './type.js';

/** Where an expression finds the values that it does not compute. */
export interface Environment {
  net(name: string): bigint;
  word(memory: string, address: bigint): bigint;
}

type Slots = readonly bigint[];
type Step = (slots: Slots, environment: Environment) => bigint;

const BINARY: Record<ArithmeticOperator | BitOperator | Comparison, (left: bigint, right: bigint) => bigint> = {
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  mul: (left, right) => left * right,
  and: (left, right) => left & right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
  eq: (left, right) => (left === right ? 1n : 0n),
  ne: (left, right) => (left !== right ? 1n : 0n),
  lt: (left, right) => (left < right ? 1n : 0n),
  le: (left, right) => (left <= right ? 1n : 0n),
  gt: (left, right) => (left > right ? 1n : 0n),
  ge: (left, right) => (left >= right ? 1n : 0n),
};

function reduceBits(operator: BitOperator, value: bigint, width: number): bigint {
  const ones = BigInt.asUintN(width, value).toString(2).replaceAll('0', '').length;
  return { and: ones === width, or: ones > 0, xor: ones % 2 === 1 }[operator] ? 1n : 0n;
}

/** Newton's method, from above. */
function wholeRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}

/** The result before it is wrapped to the node's type. `places` says which slots hold the operands. */
function exactStep(operation: Operation, types: readonly Type[], places: readonly number[]): Step {
  const [first = 0, second = 0, third = 0] = places;
  switch (operation.kind) {
    case 'constant':
      return () => operation.value;
    case 'net':
      return (_, environment) => environment.net(operation.name);
    case 'read':
      return (slots, environment) => environment.word(operation.memory, at(slots, first));
    case 'arithmetic':
    case 'bitwise':
    case 'compare': {
      const apply = BINARY[operation.operator];
      return (slots) => apply(at(slots, first), at(slots, second));
    }
    case 'digits':
      if (operation.operator === 'sqrt') return (slots) => wholeRoot(at(slots, first));
      return (slots) => (at(slots, second) === 0n ? 0n : at(slots, first) / at(slots, second));
    case 'not':
      return (slots) => ~at(slots, first);
    case 'reduce':
      return (slots) => reduceBits(operation.operator, at(slots, first), at(types, 0).width);
    case 'select':
      return (slots) => at(slots, at(slots, first) === 0n ? third : second);
    case 'cast': {
      const shift = BigInt(operation.shift);
      return (slots) => at(slots, first) << shift;
    }
    case 'shift': {
      const sign = operation.direction === 'left' ? 1n : -1n;
      return (slots) => at(slots, first) << (sign * at(slots, second));
    }
    case 'concat':
      return (slots) =>
        types.reduceRight(
          (high, { width }, part) => (high << BigInt(width)) | BigInt.asUintN(width, at(slots, at(places, part))),
          0n,
        );
  }
}

/** The BigInt meaning of some expressions, as a function that can be called many times. */
export function compile(roots: readonly Expression[]): (environment: Environment) => bigint[] {
  const nodes = postOrder(roots);
  const places = new Map(nodes.map((node, place) => [node, place]));
  const placeOf = (node: Expression): number => known(places, node);
  const steps = nodes.map((node): Step => {
    const types = node.operands.map((operand) => operand.type);
    const exact = exactStep(node, types, node.operands.map(placeOf));
    const { width, signed } = node.type;
    return signed
      ? (slots, environment) => BigInt.asIntN(width, exact(slots, environment))
      : (slots, environment) => BigInt.asUintN(width, exact(slots, environment));
  });
  const results = roots.map(placeOf);
  return (environment) => {
    const slots: bigint[] = [];
    for (const step of steps) slots.push(step(slots, environment));
    return results.map((place) => at(slots, place));
  };
}

/** An environment for expressions that read no memory. */
export function netsOnly(net: (name: string) => bigint): Environment {
  return {
    net,
    word: (memory) => {
      throw new RangeError(`internal: memory ${memory} is read outside a module`);
    },
  };
}

/** Evaluates an expression that reads nothing. */
export function evaluateClosed(expression: Expression): bigint {
  const unreachable = (name: string): bigint => {
    throw new RangeError(`internal: net ${name} is read in a constant`);
  };
  return at(compile([expression])(netsOnly(unreachable)), 0);
}
