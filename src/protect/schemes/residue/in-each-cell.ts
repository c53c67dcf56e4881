import { at } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { concat, HIGH, makeType, select, uint, Value } from '../../../hdl/index.js';
import type { Bit, Builder, Module } from '../../../hdl/index.js';
import { netsIn, neverWraps, postOrder, type Expression } from '../../../hdl/nodes/index.js';
import type { Kernel } from '../../../kernel/index.js';
import { blame } from '../../codes/linear.js';
import type { Modulus } from '../../codes/modulus.js';

/** Whether a node only routes values, as a choice by the indices alone does. */
export function isRouting({ probes }: Kernel, node: Expression): boolean {
  const tested = node.kind === 'select' ? at(node.operands, 0) : node;
  const isIndexTest = (): boolean => netsIn([tested]).every((net) => probes.some(({ name }) => name === net.name));
  return ['constant', 'net', 'cast'].includes(node.kind) || isIndexTest();
}

/** Why residues cannot follow a kernel's cell, if they cannot. */
export function residueFlaw(kernel: Kernel): Refusal | undefined {
  for (const { name, next } of kernel.streams) {
    const culprit = next && postOrder([next]).find((node) => node.kind !== 'arithmetic' && !isRouting(kernel, node));
    if (culprit) return `stream ${name} is not made of additions and multiplications (${blame(next, culprit)})`;
  }
  return undefined;
}

/** A sum or difference that may have wrapped, with the bit that it lost, which its top bits give away. */
function unwrapped(subtracts: boolean, [left, right, result]: readonly [Value, Value, Value]): [Value, Value, Value] {
  const { width } = result.type;
  const top = (value: Value): Bit => value.bit(width - 1);
  const [first, second, outcome] = [top(left), top(right), top(result)];
  const lost = subtracts ? select(first.eq(second), outcome, second) : select(first.eq(second), first, outcome.not());
  return [left.as(uint(width)), right.as(uint(width)), concat([result, lost]).as(makeType(width + 1, subtracts))];
}

/**
 * Checks a PE's sum, difference or product against the same operation on its operands' residues, a cycle later.
 * Each has its own check, because a later multiplication can turn an error into a multiple of the modulus.
 */
export function checkOperation(modulus: Modulus, m: Builder, { role }: Module, wire: Value): Bit | undefined {
  const { node } = wire;
  if (role !== 'pe' || node.kind !== 'arithmetic') return undefined;
  const values = [new Value(at(node.operands, 0)), new Value(at(node.operands, 1)), wire] as const;
  const isExact = node.operator === 'mul' || neverWraps(node);
  const [left, right, result] = isExact ? values : unwrapped(node.operator === 'sub', values);
  const [first, second] = [modulus.of(left), modulus.of(right)];
  const predicted =
    node.operator === 'mul'
      ? modulus.times(first, second)
      : modulus.add(first, node.operator === 'add' ? second : modulus.negate(second));
  const name = node.label ?? node.operator;
  const expected = modulus.store(m, `${name}_residue`, modulus.shrink(predicted), HIGH);
  const found = modulus.store(m, `${name}_seen`, modulus.of(result), HIGH);
  return modulus.isZero(modulus.add(found, modulus.negate(expected))).not();
}
