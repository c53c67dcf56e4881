import { at, chunks, count, get, groupBy, known, memoized, own, type Dictionary } from '../../base/index.js';
import { anyOf, bool, Builder, concat, definite, LOW, uint, Value } from '../../hdl/index.js';
import type { Bit, Instance, MemoryData, Module, Port, RegisterData } from '../../hdl/index.js';
import { labelled, substitute, type Expression } from '../../hdl/nodes/index.js';
import type { AlarmEvent, Monitor } from '../../hdl/signals/index.js';
import type { Vote } from './output-voters.js';

/** An expression of the original module, as one copy of the logic has it. */
export type InCopy = (expression: Expression, copy: number) => Value;

/** What takes the place of a register or a memory. */
interface Store {
  /** High while the store finds that it has been upset. */
  readonly upset: Bit;
  /** High as well if a store that corrects cannot. */
  readonly failed?: Bit;
  /** Connects what writes to it. */
  close(inCopy: InCopy): void;
}

export interface RegisterStore extends Store {
  /** For each register that it stands for, by name, what each copy of the logic reads. */
  readonly values: ReadonlyMap<string, readonly Value[]>;
}

export interface MemoryStore extends Store {
  read(port: number, copy: number, address: Value): Value;
}

/** A monitor's test of all stores at once. */
export interface StoreTest {
  /** For each copy of the state, whether checkers and voters see it inverted. */
  readonly inverted: Value;
  /** A store then reports an upset only if it fails to notice that, or to hide it. */
  readonly isExpected: Bit;
}

/** A bit that follows from a value, and goes along with it, through the ports of modules too. */
export interface Sideband {
  readonly name: string;
  /** A value's bit is there already, or could be asked for. */
  note(value: Value, bit: Bit): void;
  offer(value: Value, ask: () => Bit): void;
  known(value: Value): Bit | undefined;
  /** A value's bit, by the cheapest way. */
  of(value: Value): Bit;
}

/** A way of keeping state, for `rebuild`. */
export interface Storage {
  /** The suffix of the names in each copy of the logic. */
  readonly copies: readonly string[];
  /** The alarm that an upset raises. */
  readonly event: AlarmEvent;
  /** Added to each module's description. */
  readonly about: string;
  /** What each copy of the logic reads of one of the root's inputs. */
  spread(m: Builder, input: Value, name: string): Value[];
  /** Drives the root's outputs. Gives a bit that a test of its own raises. */
  join(m: Builder, copiesOf: Vote['copiesOf'], inverted: Value): Bit;
  registers(m: Builder, all: readonly RegisterData[], test?: StoreTest): RegisterStore[];
  memory(m: Builder, memory: MemoryData, readPorts: number, test?: StoreTest): MemoryStore;
  readonly sideband?: (m: Builder) => Sideband;
  /** A check on one of the module's wires, high when that is wrong. */
  inspect?(m: Builder, module: Module, wire: Value): Bit | undefined;
}

const [UPSET, FAILED, TEST] = [':upset', ':failed', ':test'];
/** The most registers that an upset passes on its way up to the root. A guarantee allows an alarm 8 cycles in all. */
const MAX_FLAGS = 5;
const UPSETS_PER_WIRE = 16;

function sidebandKey({ name }: Sideband, port: string): string {
  return `${port}:${name}`;
}

/** A finding, a cycle later. */
export function upsetFlag(m: Builder, condition: Bit, name: string = 'upset'): Bit {
  return m
    .register(name, bool, { role: 'checker', about: 'What was found in the cycle before.' })
    .set(definite(condition));
}

/** A mesh has an upset for each PE, and one expression of them all would be too long for any tool. */
function anyUpset(upsets: readonly Bit[]): Bit {
  if (upsets.length <= UPSETS_PER_WIRE) return anyOf(upsets);
  return anyUpset(chunks(upsets, UPSETS_PER_WIRE).map((group) => anyOf(group).named('upsets')));
}

/** A test goes down through the modules as one vector, with `isExpected` on top. */
function unpacked(test: Value): StoreTest {
  const { width } = test.type;
  return { inverted: test.bits(width - 2, 0), isExpected: test.bit(width - 1) };
}

/** The levels of modules under one. The lowest few each put a register in the way of an upset. */
const flagsUnder = memoized((module: Module): number =>
  module.instances.reduce((most, instance) => Math.max(most, 1 + flagsUnder(instance.module)), 0),
);

/**
 * Follows a test in which the stores expect to be inverted, until the deepest has answered. It has passed if none
 * reported an upset. Until then an upset is no alarm.
 */
function verdictOn(m: Builder, isExpected: Bit, upset: Bit, cycles: number): { isRunning: Bit; hasPassed: Bit } {
  const state = m.group(
    'For each of the last cycles, whether the stores were tested, and whether all have passed so far.',
  );
  const stages = [{ runs: isExpected, passes: isExpected.and(upset.not()) }];
  for (const stage of count(cycles)) {
    const { runs, passes } = at(stages, stage);
    const later = (name: string, bit: Bit): Bit =>
      state.register(`${name}_${stage}`, bool, { role: 'checker' }).set(bit);
    stages.push({ runs: later('testing', runs), passes: later('passing', passes).and(upset.not()) });
  }
  return { isRunning: anyOf(stages.map(({ runs }) => runs)), hasPassed: at(stages, cycles).passes };
}

interface Body {
  readonly inCopy: InCopy;
  readonly ownUpsets: readonly Bit[];
  /** By instance. */
  readonly childUpsets: readonly (readonly [string, Bit])[];
  readonly ownFailures: readonly Bit[];
  readonly childFailures: readonly Bit[];
}

/** Fills a builder with the copies of a module's logic, around the storage's registers and memories. */
function fill(
  m: Builder,
  module: Module,
  storage: Storage,
  input: (port: Port) => readonly Value[],
  rebuilt: (child: Module) => Module,
  test?: () => Value,
): Body {
  const [{ copies }, sideband] = [storage, storage.sideband?.(m)];
  const nets = new Map(module.inputs.map((port) => [port.name, input(port)]));
  const inCopy: InCopy = (root, copy) =>
    new Value(substitute([root], ({ name }) => at(known(nets, name), copy).node)(root));

  const storeTest = (): StoreTest | undefined => test && unpacked(test());
  const registers = storage.registers(m, module.registers, module.registers.length > 0 ? storeTest() : undefined);
  for (const store of registers) for (const [name, values] of store.values) nets.set(name, values);
  const reads = groupBy(module.wires, ({ value }) => (value.kind === 'read' ? value.memory : undefined));
  const memories = new Map(
    module.memories.map((data) => [data.name, storage.memory(m, data, reads.get(data.name)?.length ?? 0, storeTest())]),
  );
  const instances = module.instances.map((data) => {
    const instance = data.site ? m.place(rebuilt(data.module), data.site) : m.instance(data.name, rebuilt(data.module));
    for (const [key, net] of Object.entries(data.outputs)) {
      nets.set(
        net,
        copies.map((suffix) => get(instance.outputs, key + suffix)),
      );
      const bit = sideband && own(instance.outputs, sidebandKey(sideband, key));
      if (bit) sideband.note(get(instance.outputs, key), bit.as(bool));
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
    const beside = (port: Port): Value | undefined => {
      const link = sideband && links.find(([key]) => sidebandKey(sideband, key) === port.key);
      return link ? sideband.of(link[1]) : test?.();
    };
    const upset = own(instance.link(Object.fromEntries(links)).linkAll(beside).outputs, UPSET);
    return upset ? [[data.name, upset.as(bool)] as const] : [];
  });
  const failuresOf = ({ outputs }: Instance): Bit[] => [own(outputs, FAILED)?.as(bool) ?? []].flat();
  return {
    inCopy,
    ownUpsets: [...stores.map(({ upset }) => upset), ...findings],
    ownFailures: stores.flatMap(({ failed }) => failed ?? []),
    childUpsets,
    childFailures: instances.flatMap(({ instance }) => failuresOf(instance)),
  };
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
  const testType = uint(copies.length + 1);
  const rebuilt = memoized((module: Module): Module => {
    const m = builderFor(module, storage);
    const sideband = storage.sideband?.(m);
    const input = ({ key, type }: Port): Value[] => {
      sideband?.offer(m.input(key, type), () => m.input(sidebandKey(sideband, key), bool));
      return copies.map((suffix) => m.input(key + suffix, type));
    };
    const test = monitor.on ? (): Value => m.input(TEST, testType) : undefined;
    const { inCopy, ownUpsets, childUpsets, ownFailures, childFailures } = fill(
      m,
      module,
      storage,
      input,
      rebuilt,
      test,
    );
    const passedUp = (key: string, name: string, bits: readonly Bit[]): Dictionary<Bit> => {
      if (bits.length === 0) return {};
      return { [key]: flagsUnder(module) < MAX_FLAGS ? upsetFlag(m, anyUpset(bits), name) : anyUpset(bits) };
    };
    const outputs = module.outputs.flatMap(({ key, value }) =>
      copies.map((suffix, copy) => [key + suffix, inCopy(value, copy)] as const),
    );
    const beside = outputs.flatMap(([key, value]) => {
      const bit = value.type.width > 1 ? sideband?.known(value) : undefined;
      return sideband && bit ? [[sidebandKey(sideband, key), bit] as const] : [];
    });
    const built = m.finish({
      ...Object.fromEntries([...outputs, ...beside]),
      ...passedUp(UPSET, 'upset', [...ownUpsets, ...childUpsets.map(([, upset]) => upset)]),
      ...passedUp(FAILED, 'failed', [...ownFailures, ...childFailures]),
    });
    return Object.freeze({ ...built, preserve: module.preserve });
  });

  const m = builderFor(root, storage);
  // First, so that the root's own checkers keep their bits of checker_test.
  for (const port of root.inputs) m.read(port);
  // Each copy is inverted in turn, to try every store. Then the first is once more, to try the way from there to the alarm.
  const points = monitor.probe(m, location).points(copies.length + 1);
  const each = points.bits(copies.length - 1, 0);
  const test = concat([each.or(points.bit(copies.length)), each.any()]).named('test');
  const shared = (port: Port): Value[] => storage.spread(m, m.read(port), port.key);
  const { inCopy, ownUpsets, childUpsets, ownFailures, childFailures } = fill(
    m,
    root,
    storage,
    shared,
    rebuilt,
    monitor.on ? () => test : undefined,
  );
  const isTested = storage.join(m, ({ value }) => copies.map((_, copy) => inCopy(value, copy)), each);
  const below = anyUpset(childUpsets.map(([, upset]) => upset));
  const here = upsetFlag(m, anyUpset(ownUpsets));
  if (ownFailures.length + childFailures.length > 0) {
    // A failure comes with an upset, through flags of its own, so that a flip in one flag raises no error.
    const failed = anyUpset([
      ...(ownFailures.length > 0 ? [upsetFlag(m, anyUpset(ownFailures), 'failed')] : []),
      ...childFailures,
    ]);
    monitor.raise(m, 'fault', location, failed.and(here.or(below)));
  }
  if (!monitor.on) {
    monitor.raise(m, event, location, here.or(below));
    return m.finish();
  }
  // One more, since a voter that fails the test leaves a real upset behind, which must not pass for the test's alarm.
  const cycles = Math.min(MAX_FLAGS, Math.max(1, flagsUnder(root))) + 1;
  const { isRunning, hasPassed } = verdictOn(m, each.any(), here.or(below), cycles);
  // A module with no state has no store to answer.
  const hasNone = ownUpsets.length + childUpsets.length === 0 ? test.any() : LOW;
  monitor.raise(m, event, location, anyOf([here.and(isRunning.not()), hasPassed, isTested, hasNone]));
  for (const [name, upset] of childUpsets) monitor.raise(m, event, name, upset.and(isRunning.not()));
  return m.finish();
}
