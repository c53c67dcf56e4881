// Mistakes with the methods of a hardware value, which are the same for integers and floats.
import { misuse, quote } from '../base/index.js';

/** JavaScript would drop a second operand without a word. */
export function soleOperand<T>(operands: readonly [T]): T {
  if ((operands.length as number) > 1) throw misuse('this method takes one operand. Chain the calls for more.');
  return operands[0];
}

export function requireWireName(name: string): string {
  if (typeof name !== 'string') throw misuse(`a wire's name is text, not ${quote(name)}.`);
  return name;
}

export function refuseAsNumber(): never {
  throw misuse('a hardware value is not a JavaScript number. Use methods such as .add() and .lt().');
}
