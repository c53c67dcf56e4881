import { at } from '../../base/collections.js';
import { netNode } from '../../hdl/construct.js';
import { anyOf } from '../../hdl/logic.js';
import { bool } from '../../hdl/type.js';
import { concat, Value } from '../../hdl/value.js';
import type { Bit } from '../../hdl/value.js';
import { outputsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { carryingParity, wordOf } from '../carried-parity.js';

/** Odd, so that the parity of one bit is no copy of it, which synthesis would merge. */
export function withParity(operand: Value): Value {
  return concat([operand, operand.parity().not()]);
}

interface Watched {
  readonly kernel: Kernel;
  /** Absent if the columns share no operand. */
  readonly spoilt?: Stream;
}

/**
 * A wrong operand that is handed from column to column spoils the checks too. So each carries its parity, every PE
 * looks at that, and the finding goes along with the PE's result as one more output.
 */
export function watched(kernel: Kernel, shared: readonly Stream[]): Watched {
  if (shared.length === 0) return { kernel };
  let name = 'spoilt';
  while (kernel.streams.some((stream) => stream.name === name)) name += '_too';
  const findings: Bit[] = [new Value(netNode(name, bool)), ...shared.map((stream) => wordOf(stream).parity().not())];
  const spoilt: Stream = { ...at(outputsOf(kernel), 0), name, type: bool, init: 0n, next: anyOf(findings).node };
  return { kernel: { ...kernel, streams: [...carryingParity(kernel, shared), spoilt] }, spoilt };
}
