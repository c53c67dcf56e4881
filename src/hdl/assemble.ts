import { get } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { Builder } from './builder.js';
import type { ModuleOptions } from './builder.js';
import type { Module, Port } from './module.js';
import { linkByKey } from './parts.js';
import { isReport, mergeReports } from './reports.js';
import type { Report } from './reports.js';
import { bool } from './type.js';
import type { Type } from './type.js';
import type { Bit, Value } from './value.js';

const BY_KEY = new Intl.Collator('en', { numeric: true });

/** A builder whose inputs come into being as they are first read, so that a module has no port it does not use. */
export class Part extends Builder {
  readonly #read = new Map<string, Value>();

  read<W extends number>(key: string, type: Type<W>): Value<W> {
    const value = this.#read.get(key) ?? this.input(key, type);
    this.#read.set(key, value);
    return value as Value<W>;
  }

  flag(key: string): Bit {
    return this.read(key, bool);
  }

  /** The order of reading means nothing to a reader, so the inputs are sorted. */
  override finish(results: Dictionary<Value>): Module {
    const built = super.finish(results);
    const inputs = built.inputs.toSorted((left, right) => BY_KEY.compare(left.key, right.key));
    return Object.freeze({ ...built, inputs: Object.freeze(inputs) });
  }
}

/**
 * One instance of each part, every input wired to the earlier part's output that has its key. Inputs that no part
 * drives become the module's own. Its outputs are `exports`, and the alarms.
 */
export function assemble(
  name: string,
  parts: readonly Module[],
  exports: readonly string[],
  options: ModuleOptions,
): Module {
  const m = new Part(name, options);
  const signals: Record<string, Value> = {};
  const reports: Report[] = [];
  for (const part of parts) {
    for (const { key, type } of part.inputs) signals[key] ??= m.read(key, type);
    for (const [key, value] of Object.entries(linkByKey(m.instance(part.name, part), part, signals))) {
      if (isReport(key)) reports.push([key, value]);
      else signals[key] = value;
    }
  }
  return m.finish({
    ...Object.fromEntries(exports.map((key) => [key, get(signals, key)])),
    ...mergeReports(reports),
  });
}

/** A part of a ring, which may know some of its ports by other keys. */
export interface Member {
  readonly module: Module;
  readonly name?: string;
  readonly keyOf?: (port: string) => string;
}

/** Like `assemble`, for parts that feed each other. Its outputs are the alarms, and those that `exports` picks. */
export function assembleRing(
  name: string,
  members: readonly Member[],
  exports: (key: string) => boolean,
  options: ModuleOptions,
): Module {
  const m = new Part(name, options);
  const instances = members.map(({ module, name = module.name, keyOf = (key: string) => key }) => ({
    module,
    keyOf,
    instance: m.instance(name, module),
  }));
  const signals = mergeReports(
    instances.flatMap(({ keyOf, instance }) =>
      Object.entries(instance.outputs).map(([port, value]): Report => [keyOf(port), value]),
    ),
  );
  for (const { module, keyOf, instance } of instances) {
    const driverOf = ({ key, type }: Port): Value => signals[keyOf(key)] ?? m.read(keyOf(key), type);
    instance.link(Object.fromEntries(module.inputs.map((port) => [port.key, driverOf(port)])));
  }
  return m.finish(Object.fromEntries(Object.entries(signals).filter(([key]) => exports(key) || isReport(key))));
}
