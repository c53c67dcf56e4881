import { z } from 'zod';
import { at, get, own } from '../base/collections.js';
import { CheckError } from '../base/errors.js';
import { holdsState } from '../faults/site.js';
import type { Site } from '../faults/site.js';
import type { Files } from '../emit/rtl.js';
import { netNode } from '../hdl/construct.js';
import { HIGH, LOW } from '../hdl/logic.js';
import { declaredPorts } from '../hdl/module.js';
import type { Module } from '../hdl/module.js';
import { Scope } from '../hdl/names.js';
import { bool } from '../hdl/type.js';
import { concat, select, Value } from '../hdl/value.js';
import type { Bit } from '../hdl/value.js';
import { cutIntoWires } from '../hdl/wiring.js';
import { JOIN_PRESERVED, RESULT } from './yosys.js';
import type { Yosys } from './yosys.js';

/** A number for a net, or "0", "1" or "x". */
const bits = z.array(z.union([z.number(), z.string()]));
const flatModule = z.object({
  ports: z.record(z.string(), z.object({ bits })),
  cells: z.record(z.string(), z.object({ type: z.string(), connections: z.record(z.string(), bits) })),
  netnames: z.record(z.string(), z.object({ bits })),
});

type FlatModule = z.infer<typeof flatModule>;
type Cell = FlatModule['cells'][string];
type Net = number | string;

export interface Netlist {
  readonly top: Module;
  /** One for each flip-flop that synthesis left. */
  readonly sites: readonly Site[];
}

const FLIP_FLOP = '$_DFF_P_';

const GATES: Readonly<Record<string, (pin: (name: string) => Bit) => Bit>> = {
  $_BUF_: (pin) => pin('A'),
  $_NOT_: (pin) => pin('A').not(),
  $_AND_: (pin) => pin('A').and(pin('B')),
  $_NAND_: (pin) => pin('A').and(pin('B')).not(),
  $_ANDNOT_: (pin) => pin('A').and(pin('B').not()),
  $_OR_: (pin) => pin('A').or(pin('B')),
  $_NOR_: (pin) => pin('A').or(pin('B')).not(),
  $_ORNOT_: (pin) => pin('A').or(pin('B').not()),
  $_XOR_: (pin) => pin('A').xor(pin('B')),
  $_XNOR_: (pin) => pin('A').xor(pin('B')).not(),
  $_MUX_: (pin) => select(pin('S'), pin('B'), pin('A')),
};

function netAt({ connections }: Cell, pin: string): Net {
  return at(get(connections, pin), 0);
}

/** Gives the logic behind any net. An undefined or undriven one is 0. */
function logicOf(gates: readonly Cell[], sources: ReadonlyMap<Net, Bit>): (net: Net) => Bit {
  const drivers = new Map(gates.map((cell) => [netAt(cell, 'Y'), cell]));
  const values = new Map<Net, Bit>([['1', HIGH], ...sources]);
  const valueOf = (net: Net): Bit => {
    const cell = drivers.get(net);
    if (!values.has(net) && cell) {
      values.set(
        net,
        get(GATES, cell.type)((pin) => valueOf(netAt(cell, pin))),
      );
    }
    return values.get(net) ?? LOW;
  };
  return valueOf;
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
  const cells = Object.values(flat.cells).filter(({ type }) => type !== '$scopeinfo');
  const odd = cells.find(({ type }) => type !== FLIP_FLOP && !own(GATES, type));
  if (odd) throw new CheckError(`the netlist has a ${odd.type} cell, which is neither a gate nor a plain flip-flop.`);
  const ports = declaredPorts(original).map((port) => ({
    ...port,
    key: port.name,
    nets: get(flat.ports, port.name).bits,
  }));
  const scope = new Scope([original.name, ...ports.map(({ name }) => name)]);
  const flipFlops = cells
    .filter(({ type }) => type === FLIP_FLOP)
    .map((cell, index) => ({ cell, name: scope.claim(`ff_${index}`, '_q') }));
  const inputs = ports.filter(({ direction, name }) => direction === 'in' && name !== original.clock);

  const valueOf = logicOf(
    cells.filter(({ type }) => type !== FLIP_FLOP),
    new Map([
      ...inputs.flatMap(({ name, type, nets }) =>
        nets.map((net, bit): [Net, Bit] => [net, new Value(netNode(name, type)).bit(bit)]),
      ),
      ...flipFlops.map(({ cell, name }): [Net, Bit] => [netAt(cell, 'Q'), new Value(netNode(name, bool))]),
    ]),
  );
  const registers = flipFlops.map(({ cell, name }) => ({
    name,
    type: bool,
    enable: HIGH.node,
    next: valueOf(netAt(cell, 'D')).node,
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
      const origin = origins.get(netAt(cell, 'Q')) ?? { label: name, firstBit: 0, role: 'logic' };
      return { ...origin, kind: 'register', path: [name], width: 1, words: 1 };
    }),
  };
}

/** What is left of a core after Yosys has flattened and optimised all that its attributes allow. */
export async function synthesizeNetlist(
  yosys: Yosys,
  rtl: Files,
  top: Module,
  rtlSites: readonly Site[],
): Promise<Netlist> {
  const script = `synth -flatten -top ${top.name}; dffunmap; ${JOIN_PRESERVED}; hierarchy -top ${top.name}; write_json ${RESULT}`;
  const { modules } = JSON.parse(await yosys.run(rtl, script)) as { modules: Record<string, unknown> };
  return importNetlist(flatModule.parse(modules[top.name]), top, rtlSites);
}
