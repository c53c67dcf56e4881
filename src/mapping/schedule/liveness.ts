import { at } from '../../base/index.js';
import { constantNode, foldTree, makeNode, netsIn, type Expression } from '../../hdl/nodes/index.js';
import type { Domain, Lines, Point } from '../../kernel/index.js';
import type { Placement } from './placement.js';

/** What a point must compute for the outputs. Points that compute the same share one. */
export interface Task {
  /** The streams whose results are wanted. */
  readonly gives: ReadonlySet<string>;
  /** The streams that those results depend on, and the probes. */
  readonly needs: ReadonlySet<string>;
}

interface Kind {
  readonly next: (Kind | undefined)[];
  found?: { readonly task?: Task };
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
  const kinds: Kind = { next: [] };
  const tests = domain.kernel.probes.flatMap((probe) =>
    probe.relation ? { name: probe.name, read: domain.reader(probe) } : [],
  );

  const isWanted = (lines: Lines, id: number, point: Point): boolean => {
    if (lines.gives(id)) return tasks[id + lines.step]?.needs.has(lines.stream.name) ?? false;
    return lines.stream.direction === 'out' && lines.exists(id) && lines.placeOf(point) !== undefined;
  };
  const isBounded = (lines: Lines, id: number): boolean => lines.stream.boundary !== undefined && !lines.takes(id);
  const taskAt = (id: number, point: Point): Task | undefined => {
    const wanted = domain.lines.filter((lines) => isWanted(lines, id, point));
    if (wanted.length === 0) return undefined;
    const outcomes = new Map(tests.map(({ name, read }) => [name, read(point)]));
    const read = wanted.flatMap(({ stream: { name, next } }) => (next ? netsDeciding(next, outcomes) : name));
    const boundaries = domain.lines.flatMap((lines) =>
      isBounded(lines, id) && read.includes(lines.stream.name) ? (lines.stream.boundary ?? []) : [],
    );
    return {
      gives: new Set(wanted.map(({ stream }) => stream.name)),
      needs: new Set([...read, ...netsIn(boundaries).map(({ name }) => name)]),
    };
  };

  for (const id of order.toReversed()) {
    const point = domain.pointAt(id);
    // Points with the same test outcomes share a task, found through a decision tree.
    let kind = kinds;
    for (const lines of domain.lines)
      kind = kind.next[Number(isWanted(lines, id, point)) + 2 * Number(isBounded(lines, id))] ??= { next: [] };
    for (const { read } of tests) kind = kind.next[read(point) === 0n ? 0 : 1] ??= { next: [] };
    tasks[id] = (kind.found ??= { task: taskAt(id, point) }).task;
  }
  return (id) => tasks[id];
}
