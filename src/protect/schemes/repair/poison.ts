import { at } from '../../../base/index.js';
import { anyOf, bool, concat, Value, type Bit } from '../../../hdl/index.js';
import { netNode } from '../../../hdl/nodes/index.js';
import { outputsOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { WITH_PARITY, withCodedOperands, wordOf } from '../../passes/coded-operands.js';

/** Odd, so that the parity of one bit is no copy of it, which synthesis would merge. */
export function withParity(operand: Value): Value {
  return concat([operand, operand.parity().not()]);
}

interface Watched {
  readonly kernel: Kernel;
  /** Absent if the columns share no operand. */
  readonly poison?: Stream;
}

/**
 * A wrong operand that is handed from column to column corrupts the checks too. So each carries its parity, every PE
 * looks at that, and a poison bit goes along with the PE's result as one more output.
 */
export function watched(kernel: Kernel, shared: readonly Stream[]): Watched {
  if (shared.length === 0) return { kernel };
  const [name, first] = ['poison:', at(outputsOf(kernel), 0)];
  const findings: Bit[] = [
    new Value(netNode(name, bool)),
    ...shared.map((stream) => wordOf(WITH_PARITY, stream).parity().not()),
  ];
  const poison: Stream = { ...first, name, type: bool, init: 0n, next: anyOf(findings).node, isCheck: true };
  return {
    kernel: { ...kernel, streams: [...withCodedOperands(kernel, shared, WITH_PARITY).streams, poison] },
    poison,
  };
}
