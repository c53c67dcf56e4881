import { IGNORING_A, IGNORING_B, OPCODES, operate, type Output } from './instructions.js';

/** What one PE does. An operand that the opcode does not wait for is absent. */
export interface Operation {
  readonly opcode: number;
  readonly a?: Term;
  readonly b?: Term;
}

/** An input by its name, or one output of an operation. */
export type Term = string | { readonly of: Operation; readonly output: Output };

/** An expression graph, which by its making has no cycle. */
export interface Program {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: ReadonlyMap<string, Term>;
}

export function apply(opcode: number, a?: Term, b?: Term, output: Output = 'result'): Exclude<Term, string> {
  return {
    of: { opcode, a: IGNORING_A.includes(opcode) ? undefined : a, b: IGNORING_B.includes(opcode) ? undefined : b },
    output,
  };
}

/** There are opcodes only for 0 and 255, so any other number is shifted in, a PE for each bit. */
export function literal(value: number): Term {
  if (value === 0 || value === 0xff) return apply(value === 0 ? OPCODES.zero : OPCODES.ones);
  return apply(value & 1 ? OPCODES.shiftInOne : OPCODES.shiftInZero, literal(value >> 1));
}

/** All that some terms need, each after its operands. */
export function operationsBehind(terms: Iterable<Term | undefined>, found = new Set<Operation>()): Set<Operation> {
  for (const term of terms) {
    if (typeof term === 'object' && !found.has(term.of)) operationsBehind([term.of.a, term.of.b], found).add(term.of);
  }
  return found;
}

/** The value of each output. It knows nothing of places, routes or cycles. */
export function evaluate({ outputs }: Program, inputs: ReadonlyMap<string, number>): Map<string, number> {
  const results = new Map<Operation, Record<Output, number>>();
  const valueOf = (term?: Term): number =>
    (typeof term === 'object' ? results.get(term.of)?.[term.output] : inputs.get(term ?? '')) ?? 0;
  for (const operation of operationsBehind(outputs.values()))
    results.set(operation, operate(operation.opcode, valueOf(operation.a), valueOf(operation.b)));
  return new Map([...outputs].map(([name, term]) => [name, valueOf(term)]));
}
