import { get } from '../../base/collections.js';
import { misuse } from '../../base/origin.js';
import { quote } from '../../base/words.js';
import { isReport, Part } from '../../hdl/assemble.js';
import { anyOf, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import { alarmKey } from '../alarms.js';
import type { Blueprint } from '../blueprint.js';
import { outputKeys, qualifiersOf, streamNamed } from '../layout.js';
import type { PacketLayout } from '../layout.js';
import { lanesAtPort } from '../shell/feeder.js';
import { accumulated, store, storeQualifiers } from './accumulator.js';
import { finish } from './finisher.js';
import type { Flow, Section } from './flow.js';
import { stagedProtocol } from './stage.js';
import type { OutputStage, Stage } from './stage.js';

/** What the array's port is called inside the engine. */
const RAW = 'raw:axis';

function stageLogic(stage: Stage, layout: PacketLayout): Module {
  const { raw } = stage;
  const { summing } = layout;
  const m = new Part('stage', { role: 'output', about: `The output stage of ${raw.name}.` });
  const section: Section = { m, live: m.register('live', bool).set(HIGH), outputs: {}, malformed: [] };
  const arriving: Flow = {
    valid: m.flag(`${RAW}_tvalid`),
    last: m.flag(`${RAW}_tlast`),
    lanes: lanesAtPort(m, { ...raw, port: RAW }),
    close: (ready) => void (section.outputs[`${RAW}_tready`] = ready),
  };
  const sums = summing ? accumulated(section, arriving, stage, summing, streamNamed(layout, summing.stream)) : arriving;
  finish(section, sums, stage, layout);
  return m.finish({ ...section.outputs, [alarmKey('malformed')]: anyOf(section.malformed) });
}

/** The stage holds the array back and the array feeds it, so these parts are joined in a ring. */
function stagedEngine(array: Module, parts: readonly Module[], { raw }: Stage, layout: PacketLayout): Module {
  const m = new Part('staged', { about: `${array.about} An output stage follows.` });
  const keyOf = (part: Module, key: string): string =>
    part === array && key.replace(/_t[a-z]+$/, '') === raw.port ? key.replace(raw.port, RAW) : key;
  const instances = [array, ...parts].map((part) => ({
    part,
    instance: m.instance(part === array ? 'array' : part.name, part),
  }));
  const signals: Record<string, Value> = {};
  for (const { part, instance } of instances) {
    for (const [key, value] of Object.entries(instance.outputs))
      signals[keyOf(part, key)] = signals[keyOf(part, key)]?.or(value) ?? value;
  }
  for (const { part, instance } of instances) {
    instance.link(
      Object.fromEntries(part.inputs.map(({ key, type }) => [key, signals[keyOf(part, key)] ?? m.read(key, type)])),
    );
  }
  const keys = [...outputKeys(layout), ...Object.keys(signals).filter(isReport)];
  return m.finish(Object.fromEntries(keys.map((key) => [key, get(signals, key)])));
}

/** A core with a stage behind one output, protected as the core is. */
export function withStage(blueprint: Blueprint, definition: OutputStage | undefined): Blueprint {
  if (definition === undefined) return blueprint;
  const { protocol: inner, name, hardening } = blueprint;
  if (inner.kind !== 'streams') throw misuse(`${quote(name)} has plain ports, and an output stage needs streams.`);
  const protocol = stagedProtocol(inner, definition);
  const { stage, layout } = protocol;
  const qualifiers = qualifiersOf(layout);
  const engine = (): Module => {
    const logic = stageLogic(stage, layout);
    const hardened = hardening?.logic(logic, 'stage', { ...qualifiers, ...storeQualifiers(stage) }) ?? logic;
    const stores = layout.summing ? [store(stage, layout.summing, hardening)] : [];
    return stagedEngine(blueprint.engine(), [hardened, ...stores], stage, layout);
  };
  return { ...blueprint, protocol, qualifiers, engine };
}
