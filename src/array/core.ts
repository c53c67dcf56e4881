import type { Dictionary } from '../base/collections.js';
import { misuse } from '../base/origin.js';
import { Builder } from '../hdl/builder.js';
import { CPP_WORDS, KEYWORDS } from '../hdl/keywords.js';
import { typesOf } from '../hdl/module.js';
import type { Module, Port } from '../hdl/module.js';
import { escapeName, requireName } from '../hdl/names.js';
import { linkByKey } from '../hdl/parts.js';
import { isReport, mergeReports, RAILS } from '../hdl/reports.js';
import { bool, uint } from '../hdl/type.js';
import type { Value } from '../hdl/value.js';
import { TEST } from './alarms.js';
import type { Blueprint } from './blueprint.js';
import { errorRails } from './error-rails.js';
import { locationsOf, statusModule } from './status.js';

const CLOCKING = ['aclk', 'aresetn'];
/** Inputs that may take any value at any time, and change no result. */
export const TUNING_PORTS: readonly string[] = ['test_skip', 'test_request', 'self_test'];
/** Outputs that may be other than 0 with no fault. */
export const STATE_PORTS: readonly string[] = ['fault_map', 'degraded', 'self_test_busy', 'error_rails'];
/** The ports that any core may have beside those of its design. */
export const STATUS_PORTS: readonly string[] = [
  ...['error', 'error_cause', 'error_clear', 'corrected', 'faulty_columns'],
  ...TUNING_PORTS,
  ...STATE_PORTS,
  ...['fault_map_in', 'fault_map_load', 'faulty_pes', 'undiagnosable', 'test_results'],
  ...['check_results', 'faulty_processors'],
  ...['checker_test', 'detected_count', 'corrected_count', 'fault_location'],
];
const STREAM_SIGNALS = ['tdata', 'tvalid', 'tready', 'tlast', 'tuser', 'tkeep'];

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
  requireOuterName(name, 'a port', [...CLOCKING, ...STATUS_PORTS]);
  if (CPP_WORDS.has(name)) throw misuse(`a port cannot be called "${name}": Verilator reserves that word for C++.`);
}

function portsOf({ protocol }: Blueprint): string[] {
  const data =
    protocol.kind === 'streams'
      ? protocol.layout.streams.flatMap(({ port }) => STREAM_SIGNALS.map((signal) => `${port}_${signal}`))
      : Object.keys({ ...protocol.inputs, ...protocol.outputs });
  return [...CLOCKING, ...data, ...STATUS_PORTS];
}

function defaultTopName(blueprint: Blueprint): string {
  const escaped = escapeName(blueprint.name);
  return KEYWORDS.has(escaped) || portsOf(blueprint).includes(escaped) ? `${escaped}_core` : escaped;
}

/** What the bits of `checker_test` fire, and what the values of `fault_location` from 1 up stand for. */
export interface MonitorLegend {
  readonly checkers: readonly string[];
  readonly locations: readonly string[];
}

export interface Top {
  readonly top: Module;
  readonly monitor?: MonitorLegend;
}

function statusOf({ hardening }: Blueprint, engine: Module): Module {
  const watching = (ports: readonly Port[]): Module => {
    const reports = ports.filter(({ key }) => isReport(key) && key !== RAILS);
    const status = statusModule(typesOf(reports), hardening?.monitored ?? false);
    return hardening ? hardening.status(status) : status;
  };
  // What hardens it has an alarm too, which it must keep with the others.
  return watching([...engine.outputs, ...watching(engine.outputs).outputs]);
}

/** The outermost module: the engine, and the status that keeps its alarms. */
export function topModule(blueprint: Blueprint, wantedName: string | undefined): Top {
  const name = wantedName ?? defaultTopName(blueprint);
  requireOuterName(name, 'the top module', portsOf(blueprint));

  const engine = blueprint.engine();
  const status = statusOf(blueprint, engine);
  const m = new Builder(name, { topPorts: portsOf(blueprint) });
  const tests = [...engine.inputs, ...status.inputs].map(({ key }) => key).filter((key) => key.startsWith(TEST));
  const testBits = tests.length > 0 ? m.input('checker_test', uint(tests.length)) : undefined;
  const ofDesign = m.inputs(typesOf(engine.inputs.filter(({ key }) => !key.startsWith(TEST))));
  const clear = m.input('error_clear', bool);
  const inputs: Dictionary<Value> = {
    ...ofDesign,
    error_clear: clear,
    ...(testBits && Object.fromEntries(tests.map((key, bit) => [key, testBits.bit(bit)]))),
  };
  const ofEngine = linkByKey(m.instance('engine', engine), engine, inputs);
  const keeper = m.instance('status', status);
  const outputs = mergeReports([...Object.entries(ofEngine), ...Object.entries(keeper.outputs)]);
  linkByKey(keeper, status, { ...inputs, ...outputs });
  if (blueprint.rails) outputs.error_rails = errorRails(m, outputs, clear);

  const checkers = tests.map((key) => key.slice(TEST.length));
  return {
    top: m.finish(Object.fromEntries(Object.entries(outputs).filter(([key]) => !isReport(key)))),
    monitor: testBits && { checkers, locations: locationsOf(status.inputs.map(({ key }) => key)) },
  };
}
