import { get, groupBy, wrapText } from '../base/index.js';
import { declaredPorts, modulesUnder, namesIn, Scope, sharesReset } from '../hdl/index.js';
import type { InstanceData, Module, RegisterData, Type } from '../hdl/index.js';
import type { Expression } from '../hdl/nodes/index.js';
import { literal, printExpression, printWord, selectBits, type Context } from './expression.js';
import { commentLines } from './render.js';

interface Net {
  readonly name: string;
  readonly type: Type;
}

interface Update {
  readonly when: string;
  readonly assignments: readonly { readonly target: string; readonly value: string }[];
}

const LINE_COLUMNS = 96;

export function shapeText({ width, signed }: Type): string {
  return `${signed ? 'signed ' : ''}${width > 1 ? `[${width - 1}:0] ` : ''}`;
}

function folded(text: string): string {
  return text.length <= LINE_COLUMNS ? text : wrapText(text, LINE_COLUMNS).join('\n      ');
}

function portsView(module: Module): object[] {
  const ports = declaredPorts(module);
  const widest = ports.reduce((most, { type }) => Math.max(most, shapeText(type).length), 0);
  return ports.map(({ direction, name, type }) => ({
    direction: direction === 'in' ? 'input ' : 'output',
    name,
    shape: shapeText(type).padEnd(widest),
  }));
}

/** The bits of a net that nothing reads, as Verilog selections. */
function unreadBits({ name, type: { width } }: Net, read: bigint): string[] {
  const pattern = read.toString(2).padStart(width, '0');
  return [...pattern.matchAll(/0+/g)].map(({ 0: run, index }) =>
    selectBits(name, width, width - 1 - index, width - index - run.length),
  );
}

/** A module as the text fragments that the template lays out. `nameOf` gives the Verilog names of its children. */
export function moduleView(module: Module, nameOf: (module: Module) => string): object {
  const read = new Map<string, bigint>();
  const onRead = (net: string, high: number, low: number): void => {
    read.set(net, (read.get(net) ?? 0n) | ((1n << BigInt(high + 1)) - (1n << BigInt(low))));
  };
  const scope = new Scope([...namesIn(module)]);
  let definite: { readonly name: string; readonly argument: string } | undefined;
  // Verilator warns of a function that has the name of one in a module above it.
  const helper = (): string => (module.instances.length > 0 ? `x_as_0_${modulesUnder(module).length}` : 'x_as_0');
  const context: Context = {
    onRead,
    definite: () => (definite ??= { name: scope.claim(helper()), argument: scope.claim('maybe_x') }).name,
  };
  const print = (value: Expression): string => folded(printExpression(value, context));
  const condition = (enable: Expression): string =>
    enable.kind === 'constant' && enable.value !== 0n ? '' : print(enable);
  const updates = (registers: readonly RegisterData[]): Update[] =>
    [...groupBy(registers, ({ enable }) => condition(enable))].map(([when, group]) => ({
      when,
      assignments: group.map(({ name, next }) => ({ target: name, value: print(next) })),
    }));
  const driven = ({ module: child, outputs }: InstanceData): Net[] =>
    child.outputs.map(({ key, type }) => ({ name: get(outputs, key), type }));
  const declared = ({ name, type }: Net): object => ({ name, shape: shapeText(type) });

  const withReset = module.registers.filter(({ reset }) => reset !== undefined);
  const instanceNets = module.instances.flatMap(driven);
  const view = {
    isPreserved: module.preserve !== undefined,
    isReplica: module.preserve === 'replica',
    clock: module.clock ?? '',
    reset: module.reset ?? '',
    ports: portsView(module),
    // Those with no comment come first, so that none stands under another's.
    registers: [...groupBy(module.registers, ({ about }) => about ?? '')]
      .sort(([left], [right]) => Number(left !== '') - Number(right !== ''))
      .map(([about, group]) => ({ comment: commentLines(about), nets: group.map(declared) })),
    memories: module.memories.map((memory) => ({ ...declared(memory), last: memory.depth - 1 })),
    instanceNets: instanceNets.map(declared),
    wires: module.wires.map(({ name, value }) => ({ name, shape: shapeText(value.type), value: print(value) })),
    instances: module.instances.map(({ name, module: child, inputs, outputs, reset }) => ({
      name,
      module: nameOf(child),
      connections: [
        ...(child.clock === undefined ? [] : [{ port: child.clock, value: module.clock }]),
        ...(child.reset === undefined ? [] : [{ port: child.reset, value: reset ? print(reset) : module.reset }]),
        ...child.inputs.map(({ name: port, key }) => ({ port, value: print(get(inputs, key)) })),
        ...child.outputs.map(({ name: port, key }) => ({ port, value: get(outputs, key) })),
      ],
    })),
    resets: withReset.map(({ name, type, reset = 0n }) => ({ target: name, value: literal(type, reset) })),
    resetUpdates: updates(withReset),
    plainUpdates: [
      ...updates(module.registers.filter(({ reset }) => reset === undefined)),
      ...module.memories.flatMap(({ name, writes }) =>
        writes.map(({ enable, address, data }) => ({
          when: condition(enable),
          assignments: [{ target: printWord(name, address, context), value: print(data) }],
        })),
      ),
    ],
    outputs: module.outputs.map(({ name, value }) => ({ name, value: print(value) })),
  };

  const wires = module.wires.map(({ name, value }) => ({ name, type: value.type }));
  const isClocked = module.registers.length > 0 || module.memories.length > 0;
  const unread = [
    ...(isClocked || module.instances.some((child) => child.module.clock) ? [] : [module.clock]),
    ...(withReset.length > 0 || module.instances.some(sharesReset) ? [] : [module.reset]),
    ...[...module.inputs, ...module.registers, ...instanceNets, ...wires].flatMap((net) =>
      unreadBits(net, read.get(net.name) ?? 0n),
    ),
  ].filter((bits) => bits !== undefined);
  const sink = scope.claim('unused');
  return {
    ...view,
    definite,
    unused: unread.length > 0 && { name: sink, value: folded(`&{1'b0, ${unread.join(', ')}}`) },
  };
}
