import { byName, own } from '../../base/index.js';
import { uint, Value, type Type } from '../../hdl/index.js';
import { netNode, substitute } from '../../hdl/nodes/index.js';
import type { Kernel, Stream } from '../../kernel/index.js';

/** A code in which an operand travels from its port to every cell that uses it. */
export interface OperandCode {
  readonly wordType: (operand: Type) => Type;
  readonly decode: (word: Value, operand: Type) => Value;
}

/** With its parity in one more bit at the top. */
export const WITH_PARITY: OperandCode = {
  wordType: ({ width }) => uint(width + 1),
  decode: (word, type) => word.bits(type.width - 1, 0).as(type),
};

/** An operand as a cell receives it. */
export function wordOf(code: OperandCode, { name, type }: Pick<Stream, 'name' | 'type'>): Value {
  return new Value(netNode(name, code.wordType(type)));
}

/** A kernel in which some operands are words of a code. Its cell still works on their own values. */
export function withCodedOperands(kernel: Kernel, operands: readonly Stream[], code: OperandCode): Kernel {
  const values = byName(operands, (operand) => code.decode(wordOf(code, operand), operand.type).node);
  const decoding = substitute(
    kernel.streams.flatMap(({ next }) => next ?? []),
    (net) => own(values, net.name) ?? net,
  );
  const streams = kernel.streams.map((stream) =>
    own(values, stream.name)
      ? { ...stream, type: code.wordType(stream.type) }
      : { ...stream, next: stream.next && decoding(stream.next) },
  );
  return { ...kernel, streams };
}
