import { cached, get, mapValues, memoized, type Dictionary } from '../../base/index.js';
import { namesIn, type InstanceData, type Module, type Port, type RegisterData } from '../module.js';
import { Scope } from '../names.js';
import { convertNode, netNode } from '../nodes/construct.js';
import type { Expression } from '../nodes/expression.js';
import type { Signal } from '../signals/signal.js';
import { bool, type Type } from '../type.js';
import { Value } from '../value.js';
import { cutIntoWires } from '../wiring.js';

export type Placed = InstanceData & { readonly site: readonly number[] };

function isPlaced(instance: InstanceData): instance is Placed {
  return instance.site !== undefined;
}

/** Every cell under a module. */
export const cellsUnder = memoized((module: Module): readonly Placed[] =>
  module.instances.flatMap((instance) => (isPlaced(instance) ? instance : cellsUnder(instance.module))),
);

/** Changes a finished module, and keeps its names. It adds no register, so the module needs no new clock. */
export class Patch {
  readonly #scope: Scope;
  readonly #inputs: Map<string, Port>;
  readonly #outputs = new Map<Signal, Value>();
  readonly #instances: Map<string, InstanceData>;
  readonly #registers: Map<string, RegisterData>;
  readonly #added: Expression[] = [];

  constructor(private readonly module: Module) {
    this.#scope = new Scope([...namesIn(module)]);
    this.#inputs = new Map(module.inputs.map((port) => [port.key, port]));
    this.#instances = new Map(module.instances.map((instance) => [instance.name, instance]));
    this.#registers = new Map(module.registers.map((register) => [register.name, register]));
  }

  read<W extends number>(wire: Signal<W>): Value<W> {
    const { name } = cached(this.#inputs, wire.key, () => ({ ...wire, name: this.#scope.claim(wire.key, '_i') }));
    return new Value(netNode(name, wire.type));
  }

  drive(wire: Signal, value: Value): void {
    this.#outputs.set(wire, value);
  }

  /** An instance with no inputs yet. It drives the nets that `drives` names, and new ones. */
  declare(wish: string, module: Module, drives: Dictionary<string> = {}, site?: readonly number[]): InstanceData {
    return this.refitted({
      name: this.#scope.claim(wish, '', namesIn(module)),
      module,
      site,
      inputs: {},
      outputs: drives,
    });
  }

  /** The instance with a new net for each output that has none. */
  refitted(instance: InstanceData): InstanceData {
    const { name, module, outputs } = instance;
    const nets = module.outputs.map(({ key }) => [key, outputs[key] ?? this.#scope.claim(`${name}_${key}`)] as const);
    return { ...instance, outputs: Object.fromEntries(nets) };
  }

  /** Puts an instance in, or in place of the one with its name, with these inputs changed. */
  connect(instance: InstanceData, inputs: Dictionary<Value>): void {
    const drivers = instance.module.inputs.map(({ key, type }) => {
      const value = inputs[key];
      return [key, value ? this.#fresh(value, type) : get(instance.inputs, key)] as const;
    });
    this.#instances.set(instance.name, { ...instance, inputs: Object.fromEntries(drivers) });
  }

  /** Gives cells other sites, and names them for those. The nets that they drive keep their names. */
  move(cells: readonly Placed[], siteOf: (site: readonly number[]) => readonly number[]): void {
    for (const { name } of cells) this.#scope.release(name);
    for (const cell of cells) {
      const site = siteOf(cell.site);
      const name = this.#scope.claim(`${cell.module.name}_${site.join('_')}`, '', namesIn(cell.module));
      this.#instances.set(cell.name, { ...cell, name, site });
    }
  }

  feed(register: RegisterData, next: Value, when?: Value): void {
    const enable = when ? this.#fresh(when, bool) : register.enable;
    this.#registers.set(register.name, { ...register, enable, next: this.#fresh(next, register.type) });
  }

  finish(): Module {
    const exported = [...this.#outputs];
    const roots = new Set([...this.#added, ...exported.map(([, { node }]) => node)]);
    const { wires, wired } = cutIntoWires([...roots], this.#scope);
    const cut = (node: Expression): Expression => (roots.has(node) ? wired(node) : node);
    const outputs = exported.map(([wire, { node }]) => ({
      ...wire,
      name: this.#scope.claim(wire.key, '_o'),
      value: cut(node),
    }));
    return Object.freeze({
      ...this.module,
      inputs: [...this.#inputs.values()],
      outputs: [...this.module.outputs, ...outputs],
      wires: [...this.module.wires, ...wires],
      registers: [...this.#registers.values()].map((register) => ({
        ...register,
        enable: cut(register.enable),
        next: cut(register.next),
      })),
      instances: [...this.#instances.values()].map((data) => ({ ...data, inputs: mapValues(data.inputs, cut) })),
    });
  }

  #fresh({ node }: Value, type: Type): Expression {
    const fitted = convertNode(node, type);
    this.#added.push(fitted);
    return fitted;
  }
}

export function driversOf({ inputs }: InstanceData): Dictionary<Value> {
  return mapValues(inputs, (driver) => new Value(driver));
}

export function netsOf({ module, outputs }: InstanceData): Dictionary<Value> {
  return Object.fromEntries(module.outputs.map(({ key, type }) => [key, new Value(netNode(get(outputs, key), type))]));
}

/** Edits each module that has cells of its own. The ports that an edit adds are brought out through those above it. */
export function aroundCells(root: Module, edit: (patch: Patch, cells: readonly Placed[]) => void): Module {
  const patch = new Patch(root);
  for (const before of root.instances.filter((child) => !isPlaced(child) && cellsUnder(child.module).length > 0)) {
    const after = patch.refitted({ ...before, module: aroundCells(before.module, edit) });
    const inputs = after.module.inputs.filter(({ key }) => !Object.hasOwn(before.inputs, key));
    patch.connect(after, Object.fromEntries(inputs.map((port) => [port.key, patch.read(port)])));
    const nets = netsOf(after);
    for (const port of after.module.outputs)
      if (!Object.hasOwn(before.outputs, port.key)) patch.drive(port, get(nets, port.key));
  }
  edit(patch, root.instances.filter(isPlaced));
  return patch.finish();
}
