import { cached, get, known } from '../../../base/index.js';
import type { Module, Port, RegisterData } from '../../../hdl/index.js';
import { netsIn, type Expression } from '../../../hdl/nodes/index.js';

/** An input of a PE as it was so many cycles ago. */
export interface ConeInput {
  readonly port: Port;
  readonly lag: number;
}

interface Driver {
  readonly reads: readonly string[];
  readonly isClocked: boolean;
}

function driversIn({ wires, registers, instances }: Module): Map<string, Driver> {
  const driver = (values: readonly Expression[], isClocked: boolean): Driver => ({
    reads: netsIn(values).map(({ name }) => name),
    isClocked,
  });
  return new Map([
    ...wires.map(({ name, value }) => [name, driver([value], false)] as const),
    ...registers.map(({ name, next, enable }) => [name, driver([next, enable], true)] as const),
    ...instances.flatMap(({ module, inputs, outputs }) =>
      module.outputs.map(
        ({ key }) => [get(outputs, key), driver(Object.values(inputs), module.clock !== undefined)] as const,
      ),
    ),
  ]);
}

/** For each output, the inputs that reach it, each by its shortest way to each net between. */
export function conesOf(pe: Module): ConeInput[][] {
  const [drivers, ports] = [driversIn(pe), new Map(pe.inputs.map((port) => [port.name, port]))];
  return pe.outputs.map(({ value }) => {
    const [sources, seen] = [new Map<string, ConeInput>(), new Set<string>()];
    const open = netsIn([value]).map(({ name }) => ({ name, lag: 0 }));
    for (const { name, lag } of open) {
      const port = ports.get(name);
      if (port) cached(sources, `${lag} ${name}`, () => ({ port, lag }));
      if (port || seen.has(name)) continue;
      seen.add(name);
      const { reads, isClocked } = known(drivers, name);
      open.push(...reads.map((read) => ({ name: read, lag: lag + Number(isClocked) })));
    }
    return [...sources.values()];
  });
}

/** The registers that add to what they hold. Short runs of random operands would never reach their upper bits. */
export function accumulatorsOf(pe: Module): RegisterData[] {
  const wires = new Map(pe.wires.map(({ name, value }) => [name, value]));
  return pe.registers.filter((register) => {
    const sums = new Map<string, boolean | undefined>([[register.name, false]]);
    // Undefined where the register is not read at all.
    const adds = (value: Expression): boolean | undefined => {
      const found = netsIn([value]).flatMap(({ name }) => {
        const wire = wires.get(name);
        return cached(sums, name, () => wire && adds(wire)) ?? [];
      });
      return found.length === 0 ? undefined : value.kind === 'arithmetic' || found.includes(true);
    };
    return adds(register.next) === true;
  });
}
