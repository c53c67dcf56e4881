import { at, chunks, get, groupBy, known, memoized, own } from '../../base/index.js';
import { anyOf, bool, Builder, preserved, Value } from '../../hdl/index.js';
import type { Bit, MemoryData, Module, Port, RegisterData } from '../../hdl/index.js';
import { labelled, substitute, type Expression } from '../../hdl/nodes/index.js';
import type { AlarmEvent, Monitor } from '../../hdl/signals/index.js';

/** An expression of the original module, as one copy of the logic has it. */
type InCopy = (expression: Expression, copy: number) => Value;

/** What takes the place of a register or a memory. */
interface Store {
  /** High while the store finds that it has been upset. */
  readonly upset: Bit;
  /** Connects what writes to it. */
  close(inCopy: InCopy): void;
}

export interface RegisterStore extends Store {
  /** What each copy of the logic reads. */
  readonly values: readonly Value[];
}

export interface MemoryStore extends Store {
  read(port: number, copy: number, address: Value): Value;
}

/** A way of keeping state, for `rebuild`. */
export interface Storage {
  /** The suffix of the names in each copy of the logic. */
  readonly copies: readonly string[];
  /** The alarm that an upset raises. */
  readonly event: AlarmEvent;
  /** Added to each module's description. */
  readonly about: string;
  /** One output from those of the copies. */
  join(values: readonly Value[]): Value;
  register(m: Builder, register: RegisterData): RegisterStore;
  memory(m: Builder, memory: MemoryData, readPorts: number): MemoryStore;
  /** A check on one of the module's wires, high when that is wrong. */
  inspect?(m: Builder, module: Module, wire: Value): Bit | undefined;
}

const UPSET = ':upset';
const UPSETS_PER_WIRE = 16;

/**
 * A condition, registered. It drives the enable and not the data, so that a simulator which has an unwritten
 * register as X leaves the flag alone, as the hardware does.
 */
export function upsetFlag(m: Builder, condition: Bit): Bit {
  const raised = m.register('upset', bool, { role: 'checker', about: 'An upset was found in the cycle before.' });
  return raised.set(raised.not(), { when: condition.or(raised) });
}

/** A mesh has an upset for each PE, and one expression of them all would be too long for any tool. */
function anyUpset(upsets: readonly Bit[]): Bit {
  if (upsets.length <= UPSETS_PER_WIRE) return anyOf(upsets);
  return anyUpset(chunks(upsets, UPSETS_PER_WIRE).map((group) => anyOf(group).named('upsets')));
}

interface Body {
  readonly inCopy: InCopy;
  readonly ownUpsets: readonly Bit[];
  /** By instance. */
  readonly childUpsets: readonly (readonly [string, Bit])[];
}

/** Fills a builder with the copies of a module's logic, around the storage's registers and memories. */
function fill(
  m: Builder,
  module: Module,
  storage: Storage,
  input: (port: Port) => readonly Value[],
  rebuilt: (child: Module) => Module,
): Body {
  const { copies } = storage;
  const nets = new Map(module.inputs.map((port) => [port.name, input(port)]));
  const inCopy: InCopy = (root, copy) =>
    new Value(substitute([root], ({ name }) => at(known(nets, name), copy).node)(root));

  const registers = module.registers.map((register) => {
    const store = storage.register(m, register);
    nets.set(register.name, store.values);
    return store;
  });
  const reads = groupBy(module.wires, ({ value }) => (value.kind === 'read' ? value.memory : undefined));
  const memories = new Map(
    module.memories.map((data) => [data.name, storage.memory(m, data, reads.get(data.name)?.length ?? 0)]),
  );
  const instances = module.instances.map((data) => {
    const instance = data.site ? m.place(rebuilt(data.module), data.site) : m.instance(data.name, rebuilt(data.module));
    for (const [key, net] of Object.entries(data.outputs)) {
      nets.set(
        net,
        copies.map((suffix) => get(instance.outputs, key + suffix)),
      );
    }
    return { data, instance };
  });

  const findings = module.wires.flatMap((wire) => {
    const { name, value } = wire;
    const values = copies.map((suffix, copy) => {
      if (value.kind !== 'read') return new Value(labelled(inCopy(value, copy).node, name + suffix));
      const port = known(reads, value.memory).indexOf(wire);
      return known(memories, value.memory).read(port, copy, inCopy(at(value.operands, 0), copy));
    });
    nets.set(name, values);
    return values.flatMap((copy) => storage.inspect?.(m, module, copy) ?? []);
  });

  const stores = [...registers, ...memories.values()];
  for (const store of stores) store.close(inCopy);
  const childUpsets = instances.flatMap(({ data, instance }) => {
    const links = Object.entries(data.inputs).flatMap(([key, driver]) =>
      copies.map((suffix, copy) => [key + suffix, inCopy(driver, copy)] as const),
    );
    const upset = own(instance.link(Object.fromEntries(links)).outputs, UPSET);
    return upset ? [[data.name, upset.as(bool)] as const] : [];
  });
  return { inCopy, ownUpsets: [...stores.map(({ upset }) => upset), ...findings], childUpsets };
}

function builderFor({ name, role, about }: Module, storage: Storage): Builder {
  return new Builder(name, { role, about: `${about} ${storage.about}`.trim() });
}

/**
 * A module with every register and memory under it replaced by the storage's, and with an alarm for an upset.
 * It keeps its ports. A monitor locates an upset in one of the module's instances, or else at `location`.
 */
export function rebuild(root: Module, storage: Storage, monitor: Monitor, location: string): Module {
  const { copies, event } = storage;
  const rebuilt = memoized((module: Module): Module => {
    const m = builderFor(module, storage);
    const input = ({ key, type }: Port): Value[] => copies.map((suffix) => m.input(key + suffix, type));
    const { inCopy, ownUpsets, childUpsets } = fill(m, module, storage, input, rebuilt);
    const upsets = [...ownUpsets, ...childUpsets.map(([, upset]) => upset)];
    const outputs = module.outputs.flatMap(({ key, value }) =>
      copies.map((suffix, copy) => [key + suffix, inCopy(value, copy)] as const),
    );
    const built = m.finish({
      ...Object.fromEntries(outputs),
      ...(upsets.length > 0 && { [UPSET]: upsetFlag(m, anyUpset(upsets)) }),
    });
    return module.preserve ? preserved(built) : built;
  });

  const m = builderFor(root, storage);
  const shared = (port: Port): Value[] => copies.map(() => m.read(port));
  const { inCopy, ownUpsets, childUpsets } = fill(m, root, storage, shared, rebuilt);
  for (const port of root.outputs) m.drive(port, storage.join(copies.map((_, copy) => inCopy(port.value, copy))));
  monitor.raise(m, event, location, upsetFlag(m, anyUpset([...ownUpsets, monitor.test(m, location)])));
  if (monitor.on) for (const [name, upset] of childUpsets) monitor.raise(m, event, name, upset);
  else monitor.raise(m, event, location, anyUpset(childUpsets.map(([, upset]) => upset)));
  return m.finish();
}
