import { A, B, OPCODES, type Output } from './instructions.js';
import { operationsBehind, type Operation, type Program, type Term } from './program.js';

/** A PE's work, before it has a place. */
export interface Node {
  readonly opcode: number;
  /** What each of its one or two takers gets. */
  readonly gives: Output[];
}

export interface Pin {
  readonly node: Node;
  /** Which of its operands, or of its takers. */
  readonly index: number;
}

/** From an input or a PE to a PE or an output. */
export type Net = { readonly from: string | Pin; readonly to: Pin } | { readonly from: Pin; readonly to: string };

export interface Netlist {
  readonly nodes: readonly Node[];
  readonly nets: readonly Net[];
}

/** A PE has two outputs, so a value with more takers goes through PEs that copy it. An input has a lane for each. */
export function netlistOf({ outputs }: Program): Netlist {
  const [nodes, nets] = [new Array<Node>(), new Array<Net>()];
  const takers = new Map<Operation, { readonly output: Output; readonly to: Pin | string }[]>();
  const add = (opcode: number): Node => {
    const node = { opcode, gives: [] };
    nodes.push(node);
    return node;
  };
  const give = (node: Node, output: Output, ends: readonly (Pin | string)[], pins: number): void => {
    for (let pin = 0; pin < Math.min(pins, ends.length); pin++) {
      const share = ends.filter((_, end) => end % pins === pin);
      const [from, copy] = [{ node, index: node.gives.push(output) - 1 }, share.length > 1 && add(OPCODES.copyA)];
      for (const to of copy ? [{ node: copy, index: A }] : share) nets.push({ from, to } as Net);
      if (copy) give(copy, 'result', share, 2);
    }
  };
  const take = (term: Term | undefined, to: Pin | string): void => {
    if (typeof term === 'object') takers.set(term.of, [...(takers.get(term.of) ?? []), { output: term.output, to }]);
    else if (term !== undefined && typeof to === 'object') nets.push({ from: term, to });
  };

  const results = [...outputs].map(([name, term]): [string, Term] => [
    name,
    typeof term === 'string' ? { of: { opcode: OPCODES.copyA, a: term }, output: 'result' } : term,
  ]);
  for (const [name, term] of results) take(term, name);
  for (const operation of [...operationsBehind(results.map(([, term]) => term))].reverse()) {
    const [node, all] = [add(operation.opcode), takers.get(operation) ?? []];
    const kinds = [...new Set(all.map(({ output }) => output))];
    for (const kind of kinds)
      give(
        node,
        kind,
        all.flatMap(({ output, to }) => (output === kind ? [to] : [])),
        2 / kinds.length,
      );
    take(operation.a, { node, index: A });
    take(operation.b, { node, index: B });
  }
  return { nodes, nets };
}
