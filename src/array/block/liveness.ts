import { at, cached } from '../../base/collections.js';
import type { Domain, Lines } from '../../kernel/domain.js';
import { foldTree, netsIn } from '../../hdl/expression.js';
import type { Expression } from '../../hdl/expression.js';
import { makeNode, constantNode } from '../../hdl/construct.js';
import type { Placement } from './placement.js';

/** What one point has to do for the outputs' sake. Points that do the same share one of these. */
export interface Task {
  /** The streams whose results are wanted. */
  readonly gives: ReadonlySet<string>;
  /** The streams that those results depend on, and the probes. */
  readonly needs: ReadonlySet<string>;
}

interface Reading {
  /** Its value, if it follows from the tests alone. */
  readonly known?: Expression;
  readonly nets: readonly string[];
}

/** The nets that decide an expression, given the tests. Only a choice hides one: a simulator takes X times 0 as X. */
function netsDeciding(root: Expression, tests: ReadonlyMap<string, bigint>): readonly string[] {
  return foldTree<Reading>([root], (node, operands) => {
    if (node.kind === 'constant') return { known: node, nets: [] };
    if (node.kind === 'net') {
      const value = tests.get(node.name);
      return { known: value === undefined ? undefined : constantNode(node.type, value), nets: [node.name] };
    }
    const [condition] = operands;
    if (node.kind === 'select' && condition?.known?.kind === 'constant') {
      const chosen = at(operands, condition.known.value === 0n ? 2 : 1);
      return { ...chosen, nets: [...new Set([...condition.nets, ...chosen.nets])] };
    }
    const values = operands.flatMap(({ known }) => known ?? []);
    return {
      known: values.length === operands.length ? makeNode(node, node.type, values) : undefined,
      nets: [...new Set(operands.flatMap(({ nets }) => nets))],
    };
  })(root).nets;
}

/** Follows the outputs back through the domain, so that no link, test or operator is built for a value that is dropped. */
export function tasksOf(domain: Domain, { order }: Placement): (id: number) => Task | undefined {
  const tasks = new Array<Task | undefined>(domain.size).fill(undefined);
  const kinds = new Map<string, Task>();
  const tests = domain.kernel.probes.flatMap((probe) =>
    probe.relation ? { name: probe.name, read: domain.reader(probe) } : [],
  );

  for (const id of order.toReversed()) {
    const point = domain.pointAt(id);
    const isWanted = (lines: Lines): boolean => {
      if (lines.gives(id)) return tasks[id + lines.step]?.needs.has(lines.stream.name) ?? false;
      return lines.stream.direction === 'out' && lines.exists(id) && lines.placeOf(point) !== undefined;
    };
    const wanted = domain.lines.filter(isWanted);
    if (wanted.length === 0) continue;
    const outcomes = new Map(tests.map(({ name, read }) => [name, read(point)]));
    const bounded = domain.lines.filter((lines) => lines.stream.boundary && !lines.takes(id));
    const key = [wanted, bounded].map((list) => list.map(({ stream }) => stream.name).join()).join(';');
    tasks[id] = cached(kinds, `${key};${[...outcomes.values()].join('')}`, () => {
      const read = wanted.flatMap(({ stream: { name, next } }) => (next ? netsDeciding(next, outcomes) : name));
      const boundaries = bounded.flatMap(({ stream: { name, boundary } }) =>
        boundary && read.includes(name) ? boundary : [],
      );
      return {
        gives: new Set(wanted.map(({ stream }) => stream.name)),
        needs: new Set([...read, ...netsIn(boundaries).map(({ name }) => name)]),
      };
    });
  }
  return (id) => tasks[id];
}
