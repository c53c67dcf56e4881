import { cached, mapValues, own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { isReport } from '../../hdl/reports.js';
import type { ModuleOptions } from '../../hdl/builder.js';
import { labelled } from '../../hdl/construct.js';
import { HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import type { Memory } from '../../hdl/parts.js';
import { delaysIn, stored } from '../../hdl/retime.js';
import type { Rhythm } from '../../hdl/retime.js';
import { bool, typeName } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { select, Value } from '../../hdl/value.js';
import type { Bit } from '../../hdl/value.js';
import { numberType } from '../../kernel/factorisation/sized.js';
import { alarmKey, mergeAlarms } from '../alarms.js';
import type { Alarm, Event } from '../alarms.js';
import type { Decoded, WordCode } from '../hardening.js';
import { cueKey } from './cues.js';
import type { Condition, Cue } from './cues.js';
import type { StepPlan } from './plan.js';

// A longer delay is a memory with a word for each row.
const MAX_SHIFT = 16;

export interface Seating {
  readonly site?: readonly number[];
  /** Drives an input that the links leave out. Otherwise that becomes an input of the frame. */
  readonly driver?: (key: string) => Value | undefined;
}

export interface Seated {
  readonly outputs: Dictionary<Value>;
  /** Takes from `links` what the module has an input for. */
  readonly link: (links: Dictionary<Value>) => void;
}

/** A part of a factorisation's array. It reads its cues through ports, and passes on the alarms of all that is in it. */
export class Frame extends Part {
  readonly #alarms: Alarm[] = [];
  readonly #findings: Omit<Decoded, 'value'>[] = [];
  readonly #codes = new Map<string, WordCode | undefined>();

  constructor(
    readonly plan: StepPlan,
    private readonly title: string,
    options: ModuleOptions,
  ) {
    super(title, options);
  }

  cue(cue: Exclude<Cue, 'row' | 'step'>, time: number): Bit {
    return cue === 'beat' && this.plan.interval === 1 ? HIGH : this.read(cueKey(cue, time), bool);
  }

  /** High for each row of a column that starts at `time`, if the condition holds of it. */
  due(time: number, condition: Condition = 'real'): Bit {
    return this.cue('window', time).and(this.cue(condition, time));
  }

  row(time: number): Value {
    return this.read(cueKey('row', time), numberType(this.plan.rows + this.plan.guard.sums));
  }

  step(time: number): Value {
    return this.read(cueKey('step', time), numberType(this.plan.columns));
  }

  /** The rhythm of a column that starts at `start`. */
  rhythm(start: number, condition: Condition = 'real'): Rhythm {
    const { rows, interval } = this.plan;
    return {
      interval,
      beat: (time) => this.cue('beat', start + time),
      hop: (name, value, from, to) => {
        if (Math.ceil((to - from) / interval) <= Math.min(rows, MAX_SHIFT)) return undefined;
        return this.recalled(
          name,
          this.remembered(name, value, start + from, this.cue('window', start + from)),
          start + to,
        );
      },
      runs: { due: (time) => this.due(start + time, condition), pulse: (time) => this.cue('pulse', start + time) },
    };
  }

  /** A memory that takes a column which passes from `time` on. */
  remembered(name: string, value: Value, time: number, when: Bit, words: number = this.plan.rows): Memory {
    const memory = this.memory(name, value.type, Math.max(2, words));
    memory.write(this.row(time), value, { when });
    return memory;
  }

  /** A memory's words, as a column that passes from `time` on. */
  recalled(name: string, memory: Memory, time: number): Value {
    return stored(this, `${name}_read`, memory.read(this.row(time - 1)));
  }

  /** A column that passes at `from`, again at `to`, which is at most a slot later. */
  carried(name: string, value: Value, from: number, to: number): Value {
    return new Value(delaysIn(this, this.rhythm(0))({ node: labelled(value.node, name), stage: from }, to));
  }

  /** The same, in the scheme's code while it waits. */
  waited(name: string, value: Value, from: number, to: number): Value {
    if (from === to) return value;
    return this.decoded(name, this.carried(name, this.encoded(name, value), from, to), value.type, () => this.due(to));
  }

  /** A value as it stands at `time`, from the next cycle on and for a slot. */
  latched(name: string, value: Value, time: number): Value {
    return stored(this, name, value, this.cue('pulse', time));
  }

  /** A column that passes from `time` on, followed by its sums. */
  withSums(entry: Value, sums: readonly Value[], time: number): Value {
    const { rows, interval } = this.plan;
    return sums.reduce(
      (word, sum, index) => select(this.cue('pulse', time + (rows + index) * interval), sum, word),
      entry,
    );
  }

  encoded(name: string, value: Value): Value {
    return this.#codeFor(value.type)?.encode(this, name, value) ?? value;
  }

  /** A word is checked only while it is `due`, since at other times it may never have been written. */
  decoded(name: string, word: Value, type: Type, due: () => Bit): Value {
    const decoded = this.#codeFor(type)?.decode(this, name, word);
    if (!decoded) return word;
    this.#findings.push({ fixed: decoded.fixed.and(due()), failed: decoded.failed.and(due()) });
    return decoded.value;
  }

  override raise(event: Event, raised: Bit): void {
    if (raised.node.range.max > 0n) this.report({ [alarmKey(event)]: raised });
  }

  report(alarms: Dictionary<Bit>): void {
    this.#alarms.push(...Object.entries(alarms));
  }

  /** Instantiates a module, and keeps its alarms. Its other outputs can be used before it is linked. */
  seated(module: Module, { site, driver }: Seating = {}): Seated {
    const instance = site ? this.place(module, site) : this.instance(module.name, module);
    const outputs = Object.entries(instance.outputs);
    for (const [key, value] of outputs) if (isReport(key)) this.report({ [key]: value.as(bool) });
    return {
      outputs: Object.fromEntries(outputs.filter(([key]) => !isReport(key))),
      link: (links) => {
        const drivers = module.inputs.map(
          ({ key, type }) => [key, own(links, key) ?? driver?.(key) ?? this.read(key, type)] as const,
        );
        instance.link(Object.fromEntries(drivers));
      },
    };
  }

  add(module: Module, links: Dictionary<Value>, seating?: Seating): Dictionary<Value> {
    const { outputs, link } = this.seated(module, seating);
    link(links);
    return outputs;
  }

  override finish(results: Dictionary<Value>): Module {
    const [fixed, failed] = [this.#findings.map((word) => word.fixed), this.#findings.map((word) => word.failed)];
    const { hardening } = this.plan.guard;
    if (hardening && failed.length > 0) this.report(hardening.report(this, `${this.title}_words`, { fixed, failed }));
    return super.finish({ ...results, ...mergeAlarms(this.#alarms) });
  }

  /** Finishes logic that no sum can check, in the scheme's copies. Each output comes with the bit that says when it is due. */
  replicated(results: Dictionary<readonly [value: Value, due: Bit]>): Module {
    if (!this.plan.guard.hardening) return this.finish(mapValues(results, ([value]) => value));
    const qualifiers = mapValues(results, (_, key) => `${key}:due`);
    const outputs = Object.entries(results).flatMap(([key, [value, due]]): [string, Value][] => [
      [key, value],
      [`${key}:due`, due],
    ]);
    return this.plan.guard.replicate(this.finish(Object.fromEntries(outputs)), qualifiers);
  }

  #codeFor(type: Type): WordCode | undefined {
    return cached(this.#codes, typeName(type), () => this.plan.guard.hardening?.code(type));
  }
}
