import { at, cached, known } from '../../base/index.js';
import { meaningOfFloat } from '../../float/index.js';
import { bitLength } from '../type.js';
import { postOrder } from './expression.js';
import type { ArithmeticOperator, BitOperator, Comparison, Expression } from './expression.js';

/** Reads a word of a memory. */
export type Words = (memory: string, address: bigint) => bigint;

/** The BigInt meaning of some expressions. */
export interface Meaning {
  /** The names of the nets that they read. */
  readonly nets: readonly string[];
  /** From the values of those nets, in that order, the value of each expression. */
  readonly evaluate: (values: readonly bigint[], words?: Words) => bigint[];
}

const OPERATORS: Readonly<Record<ArithmeticOperator | BitOperator | Comparison, string>> = {
  ...{ add: '+', sub: '-', mul: '*', and: '&', or: '|', xor: '^' },
  ...{ eq: '===', ne: '!==', lt: '<', le: '<=', gt: '>', ge: '>=' },
};

function parity(bits: bigint): bigint {
  return BigInt(bits.toString(2).replaceAll('0', '').length % 2);
}

/** Newton's method, from above. */
function wholeRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}

/** What a program takes from outside. Its text holds only numbers and our own words, never a name of the user's. */
interface Tables {
  readonly nets: string[];
  readonly constants: bigint[];
  readonly memories: string[];
  readonly floats: ReturnType<typeof meaningOfFloat>[];
}

/** JavaScript for a node's result before it is wrapped to its type. */
function exactCode(node: Expression, operands: readonly string[], tables: Tables): string {
  const [first = '', second = '', third = ''] = operands;
  const bitsOf = (position: number): string =>
    `BigInt.asUintN(${at(node.operands, position).type.width}, ${at(operands, position)})`;
  switch (node.kind) {
    case 'constant':
      return `constants[${tables.constants.push(node.value) - 1}]`;
    case 'net':
      return `nets[${tables.nets.includes(node.name) ? tables.nets.indexOf(node.name) : tables.nets.push(node.name) - 1}]`;
    case 'read':
      return `words(memories[${tables.memories.push(node.memory) - 1}], ${first})`;
    case 'arithmetic':
    case 'bitwise':
      return `${first} ${OPERATORS[node.operator]} ${second}`;
    case 'compare':
      return `${first} ${OPERATORS[node.operator]} ${second} ? 1n : 0n`;
    case 'digits':
      return node.operator === 'sqrt' ? `wholeRoot(${first})` : `${second} === 0n ? 0n : ${first} / ${second}`;
    case 'float':
      return `floats[${tables.floats.push(meaningOfFloat(node.float)) - 1}](${operands.join()})`;
    case 'not':
      return `~${first}`;
    case 'definite':
      return first;
    case 'reduce':
      if (node.operator === 'xor') return `parity(${bitsOf(0)})`;
      if (node.operator === 'or') return `${first} === 0n ? 0n : 1n`;
      return `BigInt.asIntN(${at(node.operands, 0).type.width}, ${first}) === -1n ? 1n : 0n`;
    case 'select':
      return `${first} === 0n ? ${third} : ${second}`;
    case 'cast':
      return node.shift === 0 ? first : `${first} ${node.shift < 0 ? '>>' : '<<'} ${Math.abs(node.shift)}n`;
    case 'shift':
      return `${first} ${node.direction === 'left' ? '<<' : '>>'} ${second}`;
    case 'concat': {
      let low = 0;
      return node.operands
        .map(({ type }, part) => `${bitsOf(part)} << ${(low += type.width) - type.width}n`)
        .join(' | ');
    }
  }
}

type Program = (
  constants: Tables['constants'],
  memories: Tables['memories'],
  floats: Tables['floats'],
  nets: readonly bigint[],
  words?: Words,
) => bigint[];

/** By their text. Expressions of one shape share a program. */
const programs = new Map<string, Program>();

function programOf(body: string): Program {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- several times quicker than a closure for each node
  const make = new Function(
    'parity',
    'wholeRoot',
    `return (constants, memories, floats, nets, words) => {\n${body}\n};`,
  );
  return (make as (...helpers: unknown[]) => Program)(parity, wholeRoot);
}

export function compile(roots: readonly Expression[]): Meaning {
  const tables: Tables = { nets: [], constants: [], memories: [], floats: [] };
  const variables = new Map<Expression, string>();
  const variableOf = (node: Expression): string => known(variables, node);
  const lines = postOrder(roots).map((node, place) => {
    const { width, signed } = node.type;
    const exact = exactCode(node, node.operands.map(variableOf), tables);
    variables.set(node, `v${place}`);
    return `const v${place} = BigInt.${signed ? 'asIntN' : 'asUintN'}(${width}, ${exact});`;
  });
  const body = `${lines.join('\n')}\nreturn [${roots.map(variableOf).join()}];`;
  const program = cached(programs, body, () => programOf(body));
  const { nets, constants, memories, floats } = tables;
  return { nets, evaluate: (values, words) => program(constants, memories, floats, values, words) };
}

/** Evaluates an expression that reads nothing. */
export function evaluateClosed(expression: Expression): bigint {
  return at(compile([expression]).evaluate([]), 0);
}
