import { createRequire } from 'node:module';
import type { AnyNode, BinaryExpression, CallExpression } from 'acorn';
import { UsageError } from '../../language.js';
import { IGNORING_A, IGNORING_B, OPCODES } from './instructions.js';
import { apply, literal, operationsBehind, type Program, type Term } from './program.js';

const MAX_LENGTH = 2 ** 15;

const { add, subtract, and, or, xor, notA, copyA, compare, gate, shiftRight } = OPCODES;
const OPERATORS = new Map<string, number>([
  ['+', add],
  ['-', subtract],
  ['&', and],
  ['|', or],
  ['^', xor],
]);
const BY_ONE = new Map<string, number>([
  ['+', OPCODES.increment],
  ['-', OPCODES.decrement],
]);
const SHIFTS = new Map<string, number>([
  ['<<', OPCODES.shiftInZero],
  ['>>', shiftRight],
]);

/** By bit 0 of the condition. */
function either(condition: Term, ifTrue: Term, ifFalse: Term): Term {
  return apply(or, apply(gate, ifTrue, condition), apply(gate, ifFalse, apply(notA, condition)));
}

// A comparison's status has A > B in bit 0, and A = B in bit 2.
const greater = (a: Term, b: Term): Term => apply(compare, a, b, 'status');
const equal = (a: Term, b: Term): Term => apply(shiftRight, apply(shiftRight, greater(a, b)));
const less = (a: Term, b: Term): Term => greater(b, a);

const TESTS = new Map<string, readonly [test: typeof greater, holds: boolean]>([
  ['>', [greater, true]],
  ['<=', [greater, false]],
  ['<', [less, true]],
  ['>=', [less, false]],
  ['==', [equal, true]],
  ['!=', [equal, false]],
]);

const FUNCTIONS = new Map<string, (...operands: Term[]) => Term>([
  ['copy', (a) => apply(copyA, a)],
  ['gate', (a, b) => apply(gate, a, b)],
  ['compare', greater],
  ['min', (a, b) => either(greater(a, b), b, a)],
  ['max', (a, b) => either(greater(a, b), a, b)],
]);

class Reader {
  readonly inputs: string[] = [];
  readonly outputs: AnyNode[] = [];
  readonly #terms = new Map<string, Term>();

  constructor(readonly file: string) {}

  refusal(node: AnyNode, reason: string): UsageError {
    return new UsageError(`${this.file}, line ${node.loc?.start.line ?? 1}: ${reason}.`);
  }

  statement(statement: AnyNode): void {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
    const call = node.type === 'CallExpression' && node.callee.type === 'Identifier' ? node.callee.name : undefined;
    if (node.type === 'AssignmentExpression' && node.operator === '=') this.#define(node.left, this.term(node.right));
    else if (node.type === 'VariableDeclaration')
      for (const { id, init } of node.declarations) this.#define(id, this.term(init ?? id));
    else if (node.type === 'CallExpression' && call === 'output') this.outputs.push(...node.arguments);
    else if (node.type === 'CallExpression' && call === 'input')
      for (const argument of node.arguments) this.inputs.push(this.#define(argument, this.name(argument)));
    else if (node.type !== 'EmptyStatement')
      throw this.refusal(node, 'a line is input(a, b), output(y) or y = an expression');
  }

  name(node: AnyNode): string {
    if (node.type === 'Identifier') return node.name;
    throw this.refusal(node, 'a plain name is needed here');
  }

  term(node: AnyNode): Term {
    if (node.type === 'Literal') return literal(this.#number(node, 0xff, 'a constant'));
    if (node.type === 'BinaryExpression') return this.#binary(node);
    if (node.type === 'CallExpression') return this.#call(node);
    if (node.type === 'UnaryExpression' && node.operator === '~') return apply(notA, this.term(node.argument));
    if (node.type === 'UnaryExpression' && node.operator === '-')
      return apply(OPCODES.increment, apply(notA, this.term(node.argument)));
    if (node.type === 'ConditionalExpression') {
      const [{ test }, first, second] = [node, this.term(node.consequent), this.term(node.alternate)];
      const [compared, holds] = (test.type === 'BinaryExpression' && TESTS.get(test.operator)) || [];
      if (!compared || test.type !== 'BinaryExpression')
        throw this.refusal(test, 'the condition before a ? is a comparison, such as a < b');
      return either(
        compared(this.term(test.left), this.term(test.right)),
        holds ? first : second,
        holds ? second : first,
      );
    }
    if (node.type !== 'Identifier') throw this.refusal(node, 'a PE has no such operation');
    const term = this.#terms.get(node.name);
    if (term !== undefined) return term;
    throw this.refusal(node, `${node.name} is no input, and no earlier line sets it. A program has no feedback`);
  }

  #define(node: AnyNode, term: Term): string {
    const name = this.name(node);
    if (this.#terms.has(name)) throw this.refusal(node, `${name} is given twice. A program has no feedback`);
    this.#terms.set(name, term);
    return name;
  }

  #number(node: AnyNode, most: number, subject: string): number {
    const value = node.type === 'Literal' ? node.value : undefined;
    if (typeof value === 'number' && Number.isInteger(value) && value <= most) return value;
    throw this.refusal(node, `${subject} is a whole number from 0 to ${most}`);
  }

  #binary(node: BinaryExpression): Term {
    const { operator, left, right } = node;
    const [opcode, shift, byOne] = [OPERATORS.get(operator), SHIFTS.get(operator), BY_ONE.get(operator)];
    if (shift !== undefined)
      return Array.from({ length: this.#number(right, 7, 'a shift') }).reduce<Term>(
        (term) => apply(shift, term),
        this.term(left),
      );
    if (byOne !== undefined && right.type === 'Literal' && right.value === 1) return apply(byOne, this.term(left));
    if (opcode !== undefined) return apply(opcode, this.term(left), this.term(right));
    throw this.refusal(
      node,
      TESTS.has(operator) ? `a comparison stands before a ?, as in a ${operator} b ? a : b` : `a PE has no ${operator}`,
    );
  }

  #call(node: CallExpression): Term {
    const [name, [first, ...rest]] = [this.name(node.callee), node.arguments];
    const terms = (given: readonly AnyNode[], needed: number, subject: string): Term[] => {
      if (given.length !== needed)
        throw this.refusal(node, `${subject} takes ${needed} operand${needed === 1 ? '' : 's'}, not ${given.length}`);
      return given.map((operand) => this.term(operand));
    };
    const known = FUNCTIONS.get(name);
    if (known) return known(...terms(node.arguments, known.length, name));
    if (name === 'alu') {
      const opcode = this.#number(first ?? node, 0x3f, "alu's opcode");
      const needed = [IGNORING_A, IGNORING_B].filter((ignoring) => !ignoring.includes(opcode)).length;
      const [a, b = a] = terms(rest, needed, `opcode 0x${opcode.toString(16)}`);
      return apply(opcode, a, b);
    }
    if (name !== 'status')
      throw this.refusal(
        node,
        `there is no function ${name}. Functions: ${[...FUNCTIONS.keys(), 'alu', 'status'].join(', ')}`,
      );
    const [term] = terms(node.arguments, 1, name);
    if (typeof term !== 'object') throw this.refusal(node, 'an input has no status. Write status(copy(a))');
    return { of: term.of, output: 'status' };
  }
}

function statementsIn(text: string, file: string): AnyNode[] {
  if (text.length > MAX_LENGTH) throw new UsageError(`${file}: a program has at most ${MAX_LENGTH} characters.`);
  try {
    // As a module, so that 010 is refused and not read as octal.
    // Loaded only now, since every command loads the designs.
    const { parse } = createRequire(import.meta.url)('acorn') as typeof import('acorn');
    return parse(text, { ecmaVersion: 2022, sourceType: 'module', locations: true }).body;
  } catch (error) {
    const { message, loc } = error as SyntaxError & { readonly loc?: { readonly line: number } };
    throw new UsageError(`${file}, line ${loc?.line ?? 1}: ${message.replace(/ \(\d+:\d+\)$/, '')}.`);
  }
}

/** A program is written in JavaScript's syntax, and is never run. */
export function parseProgram(text: string, file: string): Program {
  const reader = new Reader(file);
  for (const statement of statementsIn(text, file)) reader.statement(statement);
  const outputs = new Map(reader.outputs.map((node) => [reader.name(node), reader.term(node)]));
  if (outputs.size === 0) throw new UsageError(`${file}: it has no output. Name one, as in output(y).`);
  const inputsBehind = (terms: readonly Term[]): Set<string> =>
    new Set(
      [...terms, ...[...operationsBehind(terms)].flatMap(({ a, b }) => [a, b])].filter(
        (term) => typeof term === 'string',
      ),
    );
  const endless = reader.outputs.find((node) => inputsBehind([reader.term(node)]).size === 0);
  if (endless) throw reader.refusal(endless, `${reader.name(endless)} follows no input, so it would never stop`);
  const used = inputsBehind([...outputs.values()]);
  const idle = reader.inputs.find((name) => !used.has(name));
  if (idle !== undefined) throw new UsageError(`${file}: no output follows the input ${idle}.`);
  return { name: file, inputs: reader.inputs, outputs };
}
