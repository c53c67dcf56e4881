import { at } from '../base/index.js';
import type { Type } from '../hdl/index.js';
import { foldTree, type Expression, type NodeOf } from '../hdl/nodes/index.js';

/** Verilog text of exactly its node's width, so that no tool ever extends or truncates it unasked. */
interface Printed {
  readonly text: string;
  /** Whether Verilog takes the text as signed, which need not be what the node's type says. */
  readonly signed: boolean;
  /** The outermost operator; absent if the text needs no parentheses. */
  readonly operator?: string;
}

/** What an expression needs of the module that it is printed in. */
export interface Context {
  /** Told of each run of a net's bits that the text reads. */
  readonly onRead: (net: string, high: number, low: number) => void;
  /** Declares the function that turns X into 0, and gives its name. */
  readonly definite: () => string;
}

const SYMBOLS = {
  ...{ add: '+', sub: '-', mul: '*', and: '&', or: '|', xor: '^' },
  ...{ eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' },
} as const;

export function literal({ width, signed }: Type, value: bigint): string {
  const base = `${width}'${signed ? 's' : ''}`;
  const bits = BigInt.asUintN(width, value);
  if (width === 1) return `${base}b${bits}`;
  return value >= 0n && value < 65536n ? `${base}d${value}` : `${base}h${bits.toString(16)}`;
}

export function selectBits(net: string, width: number, high: number, low: number): string {
  if (high - low + 1 === width) return net;
  return high === low ? `${net}[${high}]` : `${net}[${high}:${low}]`;
}

function zeros(width: number): string {
  return literal({ width, signed: false, frac: 0 }, 0n);
}

function grouped({ text, operator }: Printed): string {
  return operator === undefined ? text : `(${text})`;
}

/** For an operator whose result depends on the sign. */
function withSign(printed: Printed, signed: boolean): string {
  return printed.signed === signed ? grouped(printed) : `$${signed ? '' : 'un'}signed(${printed.text})`;
}

function word(memory: string, address: Printed): string {
  return `${memory}[${withSign(address, false)}]`;
}

function repeated(part: string, times: number): string {
  return times === 1 ? part : `{${times}{${part}}}`;
}

/** Parts from the highest down, with runs of one part as a replication. */
function braces(parts: readonly string[]): string {
  const runs: { part: string; times: number }[] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    if (last?.part === part) last.times++;
    else runs.push({ part, times: 1 });
  }
  const texts = runs.map(({ part, times }) => repeated(part, times));
  return runs.length === 1 && parts.length > 1 ? at(texts, 0) : `{${texts.join(', ')}}`;
}

function printCast({ type, shift, operands }: NodeOf<'cast'>, { onRead }: Context): Printed {
  const source = at(operands, 0);
  if (source.kind !== 'net') throw new RangeError('internal: bits are selected from a value that has no wire');
  const { name, type: from } = source;
  const take = (high: number, low: number): string => {
    onRead(name, high, low);
    return selectBits(name, from.width, high, low);
  };
  const below = Math.min(type.width, Math.max(0, shift));
  const low = Math.max(0, -shift);
  const kept = Math.max(0, Math.min(from.width - low, type.width - below));
  const above = type.width - below - kept;
  const extension = (): string => {
    if (!from.signed) return zeros(above);
    return repeated(take(from.width - 1, from.width - 1), above);
  };
  const parts = [
    ...(above > 0 ? [extension()] : []),
    ...(kept > 0 ? [take(low + kept - 1, low)] : []),
    ...(below > 0 ? [zeros(below)] : []),
  ];
  const text = parts.length === 1 ? at(parts, 0) : `{${parts.join(', ')}}`;
  return { text, signed: text === name && from.signed };
}

function printNode(node: Expression, operands: readonly Printed[], context: Context): Printed {
  if (node.kind === 'cast') return printCast(node, context);
  for (const operand of node.operands)
    if (operand.kind === 'net') context.onRead(operand.name, operand.type.width - 1, 0);
  const operand = (position: number): Printed => at(operands, position);
  const signedAll = (printed: readonly Printed[]): boolean => printed.every(({ signed }) => signed);
  const bySign = (position: number): string => withSign(operand(position), at(node.operands, position).type.signed);
  switch (node.kind) {
    case 'constant':
      return { text: literal(node.type, node.value), signed: node.type.signed };
    case 'net':
      return { text: node.name, signed: node.type.signed };
    case 'read':
      return { text: word(node.memory, operand(0)), signed: node.type.signed };
    case 'arithmetic':
    case 'bitwise':
    case 'compare': {
      const operator = SYMBOLS[node.operator];
      if (node.kind === 'compare' || node.operator === 'mul') {
        return { text: `${bySign(0)} ${operator} ${bySign(1)}`, signed: node.type.signed, operator };
      }
      const texts = operands.map((side) =>
        side.operator === operator && operator !== '-' ? side.text : grouped(side),
      );
      // Unlike join, this does not copy the text, which in a long chain would take the square of its length.
      return { text: `${at(texts, 0)} ${operator} ${at(texts, 1)}`, signed: signedAll(operands), operator };
    }
    case 'not':
      return { text: `~${grouped(operand(0))}`, signed: operand(0).signed };
    case 'definite':
      return { text: `${context.definite()}(${operand(0).text})`, signed: false };
    case 'reduce': {
      const { text, operator } = operand(0);
      const argument = operator === undefined && !text.startsWith('~') ? text : `(${text})`;
      return { text: SYMBOLS[node.operator] + argument, signed: false, operator: 'reduce' };
    }
    case 'select': {
      const text = `${grouped(operand(0))} ? ${grouped(operand(1))} : ${grouped(operand(2))}`;
      return { text, signed: signedAll(operands.slice(1)), operator: '?' };
    }
    case 'shift': {
      const operator = node.direction === 'left' ? '<<' : node.type.signed ? '>>>' : '>>';
      return { text: `${bySign(0)} ${operator} ${grouped(operand(1))}`, signed: node.type.signed, operator };
    }
    case 'digits':
    case 'float':
      throw new RangeError('internal: a quotient, a root or a float operation has not been built');
    case 'concat':
      return { text: braces(operands.map(({ text }) => text).reverse()), signed: false };
  }
}

function print(root: Expression, context: Context): Printed {
  if (root.kind === 'net') context.onRead(root.name, root.type.width - 1, 0);
  return foldTree<Printed>([root], (node, operands) => printNode(node, operands, context))(root);
}

export function printExpression(root: Expression, context: Context): string {
  return print(root, context).text;
}

export function printWord(memory: string, address: Expression, context: Context): string {
  return word(memory, print(address, context));
}
