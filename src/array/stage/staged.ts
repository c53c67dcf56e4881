import { misuse } from '../../base/origin.js';
import { quote } from '../../base/words.js';
import { assembleRing, Part } from '../../hdl/assemble.js';
import { anyOf, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import { alarmKey } from '../alarms.js';
import type { Blueprint } from '../blueprint.js';
import { STATUS_PORTS } from '../core.js';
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
  const keyOf = (key: string): string => (key.replace(/_t[a-z]+$/, '') === raw.port ? key.replace(raw.port, RAW) : key);
  const members = [{ module: array, name: 'array', keyOf }, ...parts.map((module) => ({ module }))];
  const ports = [...outputKeys(layout), ...STATUS_PORTS];
  return assembleRing('staged', members, (key) => ports.includes(key), {
    about: `${array.about} An output stage follows.`,
  });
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
