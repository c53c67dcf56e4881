import * as z from 'zod';
import { at, CheckError, get, mapValues, own } from '../base/index.js';
import { rtlFiles, type Files } from '../emit/index.js';
import { GATES, holdsState, logicBehind } from '../faults/index.js';
import type { Algebra, Circuit, Gate, Net, Site } from '../faults/index.js';
import { bool, concat, cutIntoWires, declaredPorts, HIGH, LOW, Scope, select, Value } from '../hdl/index.js';
import type { Bit, Module } from '../hdl/index.js';
import { netNode } from '../hdl/nodes/index.js';
import { JOIN_PRESERVED, RESULT, type Yosys } from './yosys.js';

/** A number for a net, or "0", "1" or "x". */
const bits = z.array(z.union([z.number(), z.string()]));
const flatModule = z.object({
  ports: z.record(z.string(), z.object({ bits })),
  cells: z.record(z.string(), z.object({ type: z.string(), connections: z.record(z.string(), bits) })),
  netnames: z.record(z.string(), z.object({ bits })),
});

type FlatModule = z.infer<typeof flatModule>;
type Cell = FlatModule['cells'][string];

interface Netlist {
  readonly top: Module;
  /** One for each flip-flop that synthesis left. */
  readonly sites: readonly Site[];
}

const FLIP_FLOP = '$_DFF_P_';

/** Gates as hardware values. */
export const BITS: Algebra<Bit> = {
  constant: (isHigh) => (isHigh ? HIGH : LOW),
  not: (a) => a.not(),
  and: (a, b) => a.and(b),
  or: (a, b) => a.or(b),
  xor: (a, b) => a.xor(b),
  select: (condition, ifHigh, ifLow) => select(condition, ifHigh, ifLow),
};

function circuitOf({ cells, ports }: FlatModule): Circuit {
  const all = Object.values(cells);
  const odd = all.find(({ type }) => type !== FLIP_FLOP && !own(GATES, type));
  if (odd) throw new CheckError(`the netlist has a ${odd.type} cell, which is neither a gate nor a plain flip-flop.`);
  const netAt = ({ connections }: Cell, pin: string): Net => at(get(connections, pin), 0);
  const gateOf = (cell: Cell): Gate => ({
    type: cell.type,
    inputs: ['A', 'B', 'S'].flatMap((pin) => own(cell.connections, pin) ?? []),
    output: netAt(cell, 'Y'),
  });
  return {
    ports: mapValues(ports, (port) => port.bits),
    gates: all.filter(({ type }) => type !== FLIP_FLOP).map(gateOf),
    flipFlops: all.flatMap((cell) =>
      cell.type === FLIP_FLOP ? { input: netAt(cell, 'D'), output: netAt(cell, 'Q') } : [],
    ),
  };
}

/** The RTL's name, role and PE for each net that was a bit of a register. Of merged ones, the first is kept. */
function originsOf({ netnames }: FlatModule, rtlSites: readonly Site[]): Map<Net, Site> {
  const origins = new Map<Net, Site>();
  for (const site of rtlSites.filter(holdsState)) {
    for (let word = 0; word < site.words; word++) {
      const label = site.kind === 'memory' ? `${site.label}[${word}]` : site.label;
      own(netnames, label)?.bits.forEach((net, firstBit) => {
        if (!origins.has(net)) origins.set(net, { ...site, label, firstBit });
      });
    }
  }
  return origins;
}

/** The gates and flip-flops one for one as a module, so that a campaign treats it like any other. */
function importNetlist(flat: FlatModule, original: Module, rtlSites: readonly Site[]): Netlist {
  const circuit = circuitOf(flat);
  const ports = declaredPorts(original).map((port) => ({
    ...port,
    key: port.name,
    nets: get(circuit.ports, port.name),
  }));
  const scope = new Scope([original.name, ...ports.map(({ name }) => name)]);
  const flipFlops = circuit.flipFlops.map((cell, index) => ({ cell, name: scope.claim(`ff_${index}`, '_q') }));
  const inputs = ports.filter(({ direction, name }) => direction === 'in' && name !== original.clock);

  const valueOf = logicBehind(
    BITS,
    circuit.gates,
    new Map([
      ...inputs.flatMap(({ name, type, nets }) =>
        nets.map((net, bit): [Net, Bit] => [net, new Value(netNode(name, type)).bit(bit)]),
      ),
      ...flipFlops.map(({ cell, name }): [Net, Bit] => [cell.output, new Value(netNode(name, bool))]),
    ]),
  );
  const registers = flipFlops.map(({ cell, name }) => ({
    name,
    type: bool,
    enable: HIGH.node,
    next: valueOf(cell.input).node,
  }));
  const outputs = ports
    .filter(({ direction }) => direction === 'out')
    .map((port) => ({ ...port, value: concat(port.nets.map(valueOf)).as(port.type).node }));
  const { wires, wired } = cutIntoWires(
    [...registers.map(({ next }) => next), ...outputs.map(({ value }) => value)],
    scope,
  );

  const origins = originsOf(flat, rtlSites);
  return {
    top: {
      ...original,
      // Reset is now ordinary logic.
      reset: undefined,
      inputs,
      outputs: outputs.map((port) => ({ ...port, value: wired(port.value) })),
      wires,
      registers: registers.map((register) => ({ ...register, next: wired(register.next) })),
      memories: [],
      instances: [],
    },
    sites: flipFlops.map(({ cell, name }) => {
      const origin = origins.get(cell.output) ?? { label: name, firstBit: 0, role: 'logic' };
      return { ...origin, kind: 'register', path: [name], width: 1, words: 1 };
    }),
  };
}

async function flattened(yosys: Yosys, rtl: Files, top: string): Promise<FlatModule> {
  const script = `synth -flatten -top ${top}; dffunmap; ${JOIN_PRESERVED}; hierarchy -top ${top}; write_json ${RESULT}`;
  const { modules } = JSON.parse(await yosys.run(rtl, script)) as { modules: Record<string, unknown> };
  return flatModule.parse(modules[top]);
}

/** What is left of a core after Yosys has flattened and optimised all that its attributes allow. */
export async function synthesizeNetlist(
  yosys: Yosys,
  rtl: Files,
  top: Module,
  rtlSites: readonly Site[],
): Promise<Netlist> {
  return importNetlist(await flattened(yosys, rtl, top.name), top, rtlSites);
}

/** The same as plain gates. */
export async function synthesizeCircuit(yosys: Yosys, top: Module): Promise<Circuit> {
  return circuitOf(await flattened(yosys, rtlFiles(top, []), top.name));
}
