import { get, own } from '../base/collections.js';
import { misuse } from '../base/origin.js';
import { ALARM } from '../hdl/assemble.js';
import { Builder } from '../hdl/builder.js';
import { CPP_WORDS, KEYWORDS } from '../hdl/keywords.js';
import { LOW } from '../hdl/logic.js';
import { typesOf } from '../hdl/module.js';
import type { Module } from '../hdl/module.js';
import { escapeName, requireName } from '../hdl/names.js';
import { linkByKey } from '../hdl/parts.js';
import { bool } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Blueprint } from './blueprint.js';
import { alarmKey, CAUSES } from './causes.js';

const CLOCKING = ['aclk', 'aresetn'];
const STATUS = ['error', 'error_cause', 'error_clear', 'corrected'];
const STREAM_SIGNALS = ['tdata', 'tvalid', 'tready', 'tlast', 'tuser'];

/** Names in a user's project cannot be changed behind their back, so one that will not do is refused. */
function requireOuterName(name: string, subject: string, taken: readonly string[]): void {
  requireName(name, subject);
  const refuse = (reason: string): never => {
    throw misuse(`${subject} cannot be called "${name}": ${reason}.`);
  };
  if (KEYWORDS.has(name)) refuse('that is a Verilog or SystemVerilog keyword');
  if (taken.includes(name)) refuse('the core has a port of that name');
}

export function requirePortName(name: string): void {
  requireOuterName(name, 'a port', [...CLOCKING, ...STATUS]);
  if (CPP_WORDS.has(name)) throw misuse(`a port cannot be called "${name}": Verilator reserves that word for C++.`);
}

function portsOf({ protocol }: Blueprint): string[] {
  const data =
    protocol.kind === 'streams'
      ? protocol.layout.streams.flatMap(({ port }) => STREAM_SIGNALS.map((signal) => `${port}_${signal}`))
      : Object.keys({ ...protocol.inputs, ...protocol.outputs });
  return [...CLOCKING, ...data, ...STATUS];
}

function defaultTopName(blueprint: Blueprint): string {
  const escaped = escapeName(blueprint.name);
  return KEYWORDS.has(escaped) || portsOf(blueprint).includes(escaped) ? `${escaped}_core` : escaped;
}

/** The outermost module: the engine, and the latch that keeps its alarms until they are cleared. */
export function topModule(blueprint: Blueprint, wantedName: string | undefined): Module {
  const name = wantedName ?? defaultTopName(blueprint);
  requireOuterName(name, 'the top module', portsOf(blueprint));

  const engine = blueprint.engine();
  const m = new Builder(name, { topPorts: portsOf(blueprint) });
  const inputs = m.inputs(typesOf(engine.inputs));
  const kept = m.input('error_clear', bool).not();
  const outputs = linkByKey(m.instance('engine', engine), engine, inputs);
  const causes = CAUSES.map((cause) => {
    const alarm = own(outputs, alarmKey(cause))?.as(bool);
    if (!alarm) return LOW;
    // An alarm in the very cycle of a clear is not lost.
    const latch = m.register(cause, bool, { role: 'status' });
    return latch.set(alarm.or(latch.and(kept)));
  });
  const cause = concat(causes).named('causes');
  const ports = Object.keys(outputs).filter((key) => !key.startsWith(ALARM));
  const results = Object.fromEntries(ports.map((key) => [key, get(outputs, key)]));
  return m.finish({ ...results, error: cause.any(), error_cause: cause });
}
