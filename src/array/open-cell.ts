import { byName, get, mapValues, memoized } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import type { Part } from '../hdl/assemble.js';
import { convertNode, substitute } from '../hdl/construct.js';
import { netsIn } from '../hdl/expression.js';
import type { Module } from '../hdl/module.js';
import type { Instance } from '../hdl/parts.js';
import { Value } from '../hdl/value.js';
import { probeLabel } from '../kernel/index-space.js';
import type { Kernel, Stream } from '../kernel/kernel.js';

// A PE can be cut open on both sides of its cell, so that a scheme may lend the cell to a neighbour, or overrule it.

const [OWN, OPERAND, RAW, RESULT] = [':own ', ':operand ', ':raw ', ':result '];

/** One such PE as the mesh has it. */
export interface OpenCell {
  readonly site: readonly number[];
  /** The PE's own operands, and by stream what its cell makes of the operands that it is given. */
  readonly own: Dictionary<Value>;
  readonly raw: Dictionary<Value>;
  /** Gives the cell its operands, and the PE the results to keep. */
  close(operands: Dictionary<Value>, results: Dictionary<Value>): void;
}

/** Closes every cell, and gives the mesh further outputs. */
export type Splice = (m: Part, cells: readonly OpenCell[]) => Dictionary<Value>;

export function isOpenKey(key: string): boolean {
  return key.startsWith(OPERAND) || key.startsWith(RESULT);
}

/** The whole cell, whatever the PE's place, since a neighbour's may differ. `read` gives the PE's own value of a net. */
export function openCell(
  m: Part,
  kernel: Kernel,
  read: (net: string) => Value,
): { readonly ports: Dictionary<Value>; readonly resultOf: (stream: Stream) => Value } {
  const changed = kernel.streams.flatMap(({ name, type, next }) => (next ? { name, type, next } : []));
  const roots = changed.map(({ next }) => next);
  const labels = byName(kernel.probes, probeLabel);
  const labelOf = (net: string): string => (Object.hasOwn(labels, net) ? `at ${get(labels, net)}` : net);
  const cell = substitute(roots, ({ name, type }) => m.read(OPERAND + labelOf(name), type).node);
  const ports = [
    ...netsIn(roots).map(({ name }) => [OWN + labelOf(name), read(name)] as const),
    // The mapping has proved that each result fits.
    ...changed.map(({ name, type, next }) => [RAW + name, new Value(convertNode(cell(next), type))] as const),
  ];
  return { ports: Object.fromEntries(ports), resultOf: ({ name, type }) => m.read(RESULT + name, type) };
}

/** Whether an open PE has arithmetic outside its cell, such as a counter or a boundary value. No neighbour repeats that. */
export const hasOwnArithmetic = memoized(({ inputs, wires }: Module): boolean => {
  const inCell = new Set(inputs.flatMap(({ key, name }) => (key.startsWith(OPERAND) ? name : [])));
  for (const { name, value } of wires) if (netsIn([value]).some((net) => inCell.has(net.name))) inCell.add(name);
  return wires.some(({ name, value }) => value.kind === 'arithmetic' && !inCell.has(name));
});

export function viewOf(site: readonly number[], pe: Module, instance: Instance): OpenCell {
  const under = (prefix: string): Dictionary<Value> =>
    Object.fromEntries(
      Object.entries(instance.outputs).flatMap(([key, value]) =>
        key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
      ),
    );
  const close: OpenCell['close'] = (operands, results) => {
    const open = Object.fromEntries(pe.inputs.flatMap(({ key }) => (isOpenKey(key) ? [[key, key]] : [])));
    instance.link(
      mapValues(open, (key) =>
        key.startsWith(OPERAND) ? get(operands, key.slice(OPERAND.length)) : get(results, key.slice(RESULT.length)),
      ),
    );
  };
  return { site, own: under(OWN), raw: under(RAW), close };
}
