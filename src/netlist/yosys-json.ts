import * as z from 'zod';
import { at, cached, get, mapValues, own, type Dictionary } from '../base/index.js';
import { cellType, lutType } from './cell-types.js';
import { inOrder, type Cell, type Net, type Netlist } from './netlist.js';

/** A number for a net, or "0", "1" or "x". */
const bits = z.array(z.union([z.number(), z.string()]));
const cellEntry = z.object({
  type: z.string(),
  parameters: z.object({ LUT: z.string().optional() }),
  connections: z.record(z.string(), bits),
});
const nameEntry = z.object({ hide_name: z.number(), bits });
/** Zod copies what it checks, and a large core has 100 MB of cells and names. So each is checked as it is read. */
const entries = z.custom<Dictionary<unknown>>((value) => typeof value === 'object' && value !== null);
const design = z.object({
  modules: z.record(
    z.string(),
    z.object({ ports: z.record(z.string(), z.object({ bits })), cells: entries, netnames: entries }),
  ),
});

/** A netlist, and the nets that still have a name of the RTL's, by its whole path. */
export interface NamedNetlist extends Netlist {
  readonly names: ReadonlyMap<string, readonly Net[]>;
}

/** Sets of nets that ports have joined. The least of a set stands for it, so a constant stays what it is. */
class Joined {
  readonly #parents = [0, 1];

  get size(): number {
    return this.#parents.length;
  }

  add(): Net {
    return this.#parents.push(this.size) - 1;
  }

  readonly root = (net: Net): Net => {
    const parent = at(this.#parents, net);
    return parent === net ? net : (this.#parents[net] = this.root(parent));
  };

  join(left: Net, right: Net): void {
    const roots = [this.root(left), this.root(right)];
    this.#parents[Math.max(...roots)] = Math.min(...roots);
  }
}

/**
 * Reads Yosys's JSON, and flattens the modules that synthesis kept apart. Doing that here keeps the file small, and
 * tells which instance each cell came from. An undefined bit is 0.
 */
export function readNetlist(json: string, top: string): NamedNetlist {
  const { modules } = design.parse(JSON.parse(json));
  const [joined, cells, names] = [new Joined(), new Array<Cell>(), new Map<string, Net[]>()];

  const instantiate = (moduleName: string, scope: string): Dictionary<Net[]> => {
    const { ports, cells: contents, netnames } = get(modules, moduleName);
    const nets = new Map<number, Net>();
    const netOf = (bit: number | string): Net =>
      typeof bit === 'string' ? Number(bit === '1') : cached(nets, bit, () => joined.add());
    const inside = (name: string): string => (scope === '' ? name : `${scope}.${name}`);
    for (const name of Object.keys(netnames)) {
      const net = nameEntry.parse(netnames[name]);
      if (!net.hide_name) names.set(inside(name), net.bits.map(netOf));
    }
    for (const name of Object.keys(contents)) {
      const { type, parameters, connections } = cellEntry.parse(contents[name]);
      const netsAt = (pin: string): Net[] => get(connections, pin).map(netOf);
      if (own(modules, type)) {
        const inner = instantiate(type, inside(name));
        for (const port of Object.keys(connections))
          netsAt(port).forEach((net, bit) => joined.join(net, at(get(inner, port), bit)));
      } else if (type === '$lut') {
        const [inputs, table] = [netsAt('A'), BigInt(`0b0${(parameters.LUT ?? '').replaceAll('x', '0')}`)];
        cells.push({ ...lutType(inputs.length, table), inputs, output: at(netsAt('Y'), 0), scope });
      } else if (type !== '$scopeinfo') {
        const { pins, table, isFlipFlop } = cellType(type);
        const [inputs, output] = [pins.flatMap(netsAt), at(netsAt(isFlipFlop ? 'Q' : 'Y'), 0)];
        cells.push({ pins, table, isFlipFlop, inputs: isFlipFlop ? [...inputs, output] : inputs, output, scope });
      }
    }
    return mapValues(ports, (port) => port.bits.map(netOf));
  };

  const ports = instantiate(top, '');
  const { root, size } = joined;
  const flat = cells.map((cell) => ({ ...cell, inputs: cell.inputs.map(root), output: root(cell.output) }));
  return {
    nets: size,
    ports: mapValues(ports, (nets) => nets.map(root)),
    cells: inOrder(size, flat),
    names: new Map([...names].map(([name, nets]) => [name, nets.map(root)])),
  };
}
