import { at } from '../base/index.js';
import { unpipelined } from './float/unit.js';
import type { Wire } from './module.js';
import type { Scope } from './names.js';
import { castNode, labelled, makeNode, netNode } from './nodes/construct.js';
import { unrolled } from './nodes/digits.js';
import { foldTree, postOrder, type Expression, type NodeOf } from './nodes/expression.js';
import { bool } from './type.js';

function countUses(roots: readonly Expression[]): Map<Expression, number> {
  const uses = new Map<Expression, number>();
  for (const node of [...roots, ...postOrder(roots).flatMap(({ operands }) => operands)]) {
    uses.set(node, (uses.get(node) ?? 0) + 1);
  }
  return uses;
}

/** Adding a half and dropping the fraction, as an increment of what is kept. Synthesis would build a whole adder. */
function asIncrement({ type, shift }: NodeOf<'cast'>, sum: NodeOf<'arithmetic'>): Expression | undefined {
  const [value, half] = [at(sum.operands, 0), at(sum.operands, 1)];
  const addsHalf =
    shift < 0 && sum.operator === 'add' && half.kind === 'constant' && half.value === 1n << BigInt(-shift - 1);
  if (!addsHalf || type.width - shift > sum.type.width) return undefined;
  return makeNode(sum, type, [castNode(value, type, shift), castNode(castNode(value, bool, shift + 1), type, 0)]);
}

/** Quotients, roots and float operations become their hardware. A sum of which only some bits are used is built at that width. */
function lowered(roots: readonly Expression[]): (root: Expression) => Expression {
  const uses = countUses(roots);
  return foldTree<Expression>(roots, (node, operands) => {
    if (operands.length === 0) return node;
    if (node.kind === 'digits') return unrolled(node, operands);
    if (node.kind === 'float') return unpipelined(node, operands);
    const sum = at(operands, 0);
    if (node.kind === 'cast' && sum.kind === 'arithmetic' && uses.get(at(node.operands, 0)) === 1) {
      const truncates = node.shift === 0 && node.type.width < sum.type.width && sum.operator !== 'mul';
      const narrowed = (): Expression[] => sum.operands.map((operand) => castNode(operand, node.type, 0));
      const smaller = truncates ? makeNode(sum, node.type, narrowed()) : asIncrement(node, sum);
      if (smaller) return labelled(smaller, node.label ?? sum.label);
    }
    return operands.every((operand, index) => operand === node.operands[index])
      ? node
      : makeNode(node, node.type, operands);
  });
}

function defaultName(node: Expression): string {
  switch (node.kind) {
    case 'arithmetic':
      return { add: 'sum', sub: 'difference', mul: 'product' }[node.operator];
    case 'shift':
      return 'shifted';
    case 'read':
      return `${node.memory}_word`;
    case 'select':
      return 'chosen';
    case 'concat':
      return 'joined';
    default:
      return node.type.width === 1 ? 'flag' : 'value';
  }
}

/**
 * Verilog selects bits only from a name, and widens a product's operands before it evaluates them.
 * Both need their operands on wires.
 */
function needsWire(user: Expression, operand: Expression): boolean {
  if (operand.operands.length === 0) return false;
  return user.kind === 'cast' || (user.kind === 'arithmetic' && user.operator === 'mul' && operand.kind !== 'cast');
}

/**
 * Cuts a module's logic into named wires: every arithmetic result, every value that the user named, and every one
 * that is used twice. Returns the wires, and what each root has become.
 */
export function cutIntoWires(
  given: readonly Expression[],
  scope: Scope,
): { wires: Wire[]; wired: (root: Expression) => Expression } {
  const lower = lowered(given);
  const roots = given.map(lower);
  const uses = countUses(roots);
  const forced = new Set(postOrder(roots).flatMap((user) => user.operands.filter((node) => needsWire(user, node))));
  const wires: Wire[] = [];
  const cut = foldTree<Expression>(roots, (node, operands) => {
    if (operands.length === 0) return node;
    const value: Expression = Object.freeze({ ...node, operands: Object.freeze(operands) });
    const isCheap = (node.kind === 'cast' || node.kind === 'not') && at(operands, 0).operands.length === 0;
    const isShared = (uses.get(node) ?? 0) > 1 && !isCheap;
    const isResult = node.kind === 'arithmetic' || node.kind === 'shift' || node.kind === 'read';
    if (!isResult && !isShared && !forced.has(node) && node.label === undefined) return value;
    const name = scope.claim(node.label ?? defaultName(node));
    wires.push(Object.freeze({ name, value }));
    return netNode(name, node.type);
  });
  return { wires, wired: (root) => cut(lower(root)) };
}
