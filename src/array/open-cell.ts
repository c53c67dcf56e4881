import { byName, get, mapValues, memoized, own, type Dictionary } from '../base/index.js';
import { Value, type Instance, type Module, type Type } from '../hdl/index.js';
import { convertNode, netsIn, substitute } from '../hdl/nodes/index.js';
import { signal, type Part, type Signal } from '../hdl/signals/index.js';
import { probeLabel, type Kernel, type Stream } from '../kernel/index.js';
import { withVariants, type SystolicArray } from './array.js';

// A PE can be cut open on both sides of its cell, so that a scheme may lend the cell to a neighbour, or overrule it.

/** One such PE as the mesh has it. */
export interface OpenCell {
  /** The PE's own operands, and by stream what its cell makes of the operands that it is given. */
  readonly own: Dictionary<Value>;
  readonly raw: Dictionary<Value>;
  /** Gives the cell its operands, and the PE the results to keep. */
  close(operands: Dictionary<Value>, results: Dictionary<Value>): void;
}

/** By net, and by the streams that the cell changes. */
const openPorts = memoized(({ streams, probes }: Kernel) => {
  const changed = streams.flatMap(({ name, type, next }) => (next ? { name, type, next } : []));
  const [roots, labels] = [changed.map(({ next }) => next), byName(probes, (probe) => `at ${probeLabel(probe)}`)];
  const ports = (side: string, nets: readonly { readonly name: string; readonly type: Type }[]): Dictionary<Signal> =>
    byName(nets, ({ name, type }) => signal(`:${side} ${own(labels, name) ?? name}`, type));
  const [nets, raw, results] = [netsIn(roots), ports('raw', changed), ports('result', changed)];
  return { changed, roots, own: ports('own', nets), operands: ports('operand', nets), raw, results };
});

/** Builds the whole cell, whatever the PE's place, since a neighbour's may differ. Gives the results to keep. */
export function openCell(m: Part, kernel: Kernel, read: (net: string) => Value): (stream: Stream) => Value {
  const ports = openPorts(kernel);
  const cell = substitute(ports.roots, ({ name }) => m.read(get(ports.operands, name)).node);
  for (const [net, port] of Object.entries(ports.own)) m.drive(port, read(net));
  // The mapping has proved that each result fits.
  for (const { name, type, next } of ports.changed)
    m.drive(get(ports.raw, name), new Value(convertNode(cell(next), type)));
  return ({ name }) => m.read(get(ports.results, name));
}

export function opened(array: SystolicArray): SystolicArray {
  return withVariants(array, (variant) => ({ ...variant, isOpen: true }));
}

/** @internal Whether an open PE has arithmetic outside its cell, such as a counter or a boundary value. No neighbour repeats that. */
export function hasOwnArithmetic(kernel: Kernel, { inputs, wires }: Module): boolean {
  const operands = Object.values(openPorts(kernel).operands).map(({ key }) => key);
  const inCell = new Set(inputs.flatMap(({ key, name }) => (operands.includes(key) ? name : [])));
  for (const { name, value } of wires) if (netsIn([value]).some((net) => inCell.has(net.name))) inCell.add(name);
  return wires.some(({ name, value }) => value.kind === 'arithmetic' && !inCell.has(name));
}

export function openCellOf(kernel: Kernel, instance: Instance): OpenCell {
  const ports = openPorts(kernel);
  const drivers = (side: Dictionary<Signal>, values: Dictionary<Value>): [string, Value][] =>
    Object.entries(side).map(([name, { key }]) => [key, get(values, name)]);
  return {
    own: mapValues(ports.own, (port) => instance.read(port)),
    raw: mapValues(ports.raw, (port) => instance.read(port)),
    close: (operands, results) => {
      const values = new Map([...drivers(ports.operands, operands), ...drivers(ports.results, results)]);
      instance.linkAll(({ key }) => values.get(key));
    },
  };
}
