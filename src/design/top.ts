import { at, misuse, type Dictionary } from '../base/index.js';
import { axiLite, axiMaster, busSignals, fromRegisters, IRQ, registerBlock, type RegisterMap } from '../bus/index.js';
import { Builder, CPP_WORDS, escapeName, KEYWORDS, requireName } from '../hdl/index.js';
import type { Module, Port, Value } from '../hdl/index.js';
import {
  isAlarm,
  isCheckerTest,
  isReport,
  isStatus,
  isSticky,
  mergeReports,
  PAIR,
  signalsOf,
  status,
  USES,
} from '../hdl/signals/index.js';
import type { Driven, Signal, StatusPort, StatusSignal } from '../hdl/signals/index.js';
import { axisOf } from '../shell/index.js';
import type { Blueprint } from './blueprint.js';
import { checkerTests } from './checker-tests.js';
import { ERROR_RAILS, errorRails } from './error-rails.js';
import type { Protocol } from './protocol.js';
import { FIRING, registersOf } from './registers.js';
import { CORRECTED, ERROR, ERROR_CAUSE, ERROR_CLEAR, locationsOf, MONITOR_PORTS, statusModule } from './status.js';

const CLOCKING = ['aclk', 'aresetn'];
/** The ports beside a design's own, in order: those of every core, a scheme's by their use, and the monitor's. */
function statusPorts(ofSchemes: readonly StatusPort[]): string[] {
  const byUse = Object.keys(USES).flatMap((use) =>
    [CORRECTED, ...ofSchemes, ERROR_RAILS].filter((port) => port.use === use),
  );
  return [ERROR, ERROR_CAUSE, ERROR_CLEAR, ...byUse, ...Object.values(MONITOR_PORTS)].map(({ key }) => key);
}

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
  requireOuterName(name, 'a port', [...CLOCKING, ...statusPorts([])]);
  if (CPP_WORDS.has(name)) throw misuse(`a port cannot be called "${name}": Verilator reserves that word for C++.`);
}

function dataPorts(protocol: Protocol): string[] {
  switch (protocol.kind) {
    case 'streams':
      return protocol.layout.streams.flatMap((port) => signalsOf(axisOf(port)).map(({ key }) => key));
    case 'cycles':
      return Object.keys({ ...protocol.inputs, ...protocol.outputs });
    case 'memory':
      return busSignals(axiMaster(protocol.busBytes)).map(({ key }) => key);
  }
}

function portNames({ protocol, bus }: Blueprint, ofSchemes: readonly StatusPort[]): string[] {
  const data = dataPorts(protocol);
  const ofBus = bus ? [...busSignals(axiLite(1)), IRQ].map(({ key }) => key) : [];
  const clash = ofBus.find((name) => data.includes(name));
  if (clash !== undefined) throw misuse(`the bus needs a port "${clash}", and the design has one of that name.`);
  return [...CLOCKING, ...data, ...ofBus, ...statusPorts(ofSchemes)];
}

/** The design's name, unless that is a keyword or could be a port's under some scheme. */
export function defaultTopName(blueprint: Blueprint, ofSchemes: readonly StatusPort[]): string {
  const escaped = escapeName(blueprint.name);
  return KEYWORDS.has(escaped) || portNames(blueprint, ofSchemes).includes(escaped) ? `${escaped}_core` : escaped;
}

/** What the bits of `checker_test` fire, and what the values of `fault_location` from 1 up stand for. */
export interface MonitorLegend {
  readonly checkers: readonly string[];
  /** For each checker, the firings that try all its test points. */
  readonly firings: readonly number[];
  readonly locations: readonly string[];
}

export interface Top {
  readonly top: Module;
  readonly monitor?: MonitorLegend;
  readonly registers?: RegisterMap;
}

function statusOf({ hardening }: Blueprint, outputs: readonly Port[]): Module {
  const watching = (ports: readonly Port[]): Module => {
    const reports = new Map(ports.filter((port) => isAlarm(port) || isSticky(port)).map((port) => [port.key, port]));
    return hardening.status(statusModule([...reports.values()], hardening.monitor.on));
  };
  // The hardened status raises an alarm of its own, which it must latch too.
  return watching([...outputs, ...watching(outputs).outputs]);
}

/** What stands beside the engine. */
interface Surroundings {
  readonly keeper: Module;
  readonly bus?: { readonly map: RegisterMap; readonly module: Module };
}

function surroundingsOf(blueprint: Blueprint, engine: Module): Surroundings {
  const [{ bus, hardening }, plain] = [blueprint, statusOf(blueprint, engine.outputs)];
  if (!bus) return { keeper: plain };
  const showing = ({ outputs }: Module): NonNullable<Surroundings['bus']> => {
    const map = registersOf(
      bus,
      { inputs: engine.inputs, outputs: [...outputs, ...engine.outputs] },
      hardening.monitor.on,
    );
    return { map, module: hardening.logic(registerBlock(map), 'bus') };
  };
  // The registers show the status, and the status keeps their alarms.
  const keeper = statusOf(blueprint, [...engine.outputs, ...showing(plain).module.outputs]);
  return { keeper, bus: showing(keeper) };
}

function requireDeclared(ports: readonly StatusPort[], { inputs, outputs }: Module): void {
  const isDeclared = ({ key }: Signal, direction: string): boolean =>
    ports.some((port) => port.key === key && USES[port.use] === direction);
  const stray = [
    ...inputs.filter((port) => isStatus(port) && !isDeclared(port, 'in')),
    ...outputs.filter((port) => isStatus(port) && !isDeclared(port, 'out')),
  ];
  if (stray.length > 0)
    throw new RangeError(
      `internal: ${at(stray, 0).key} is not among the ports that the scheme declares, or is not driven as declared.`,
    );
}

/** The outermost module: the engine, the status that keeps its alarms, and perhaps registers. */
export function topModule(
  blueprint: Blueprint,
  name: string,
  ofSchemes: readonly StatusPort[] = [],
  hasRails: boolean = false,
): Top {
  const topPorts = portNames(blueprint, ofSchemes);
  requireOuterName(name, 'the top module', topPorts);
  const engine = blueprint.engine();
  requireDeclared(ofSchemes, engine);
  const { keeper, bus } = surroundingsOf(blueprint, engine);

  const m = new Builder(name, { topPorts });
  const instances = [m.instance('engine', engine), m.instance('status', keeper)];
  const registers = bus && m.instance('registers', bus.module);
  if (registers) instances.push(registers);
  const fired = instances.flatMap(({ module }) => module.inputs).filter(isCheckerTest);
  const asked = (): Record<keyof typeof FIRING, Value> | undefined =>
    registers && {
      checker: registers.read(fromRegisters(FIRING.checker)),
      now: registers.read(fromRegisters(FIRING.now)),
    };
  const tests = fired.length > 0 ? checkerTests(m, fired, asked()) : undefined;
  const [reports, shown] = [new Map<string, Driven>(), new Map<string, Value>()];
  for (const instance of instances) {
    for (const port of instance.module.outputs) {
      const [value, earlier] = [instance.read(port), reports.get(port.key)];
      if (isReport(port))
        reports.set(port.key, { port, value: earlier ? mergeReports(port, earlier.value, value) : value });
      else shown.set(port.key, value);
      if (topPorts.includes(port.key)) m.drive(port, value);
    }
  }
  // An input that has both a port and a register is the OR of the two.
  const inputOf = (port: Signal): Value => {
    const set = shown.get(fromRegisters(port).key);
    return set && !topPorts.includes(port.key) ? set : (set?.or(m.read(port)) ?? m.read(port));
  };
  const driverOf = (port: Port): Value | undefined =>
    isCheckerTest(port)
      ? tests?.driverOf(port)
      : (reports.get(port.key)?.value ?? shown.get(port.key) ?? inputOf(port));
  for (const instance of instances) instance.linkAll(driverOf);
  if (hasRails) m.drive(status(ERROR_RAILS, PAIR), errorRails(m, reports, inputOf(ERROR_CLEAR)));
  return {
    top: m.finish(),
    monitor: tests && { checkers: tests.checkers, firings: tests.firings, locations: locationsOf(keeper.inputs) },
    registers: bus?.map,
  };
}

/** For each port on which a core names faulty parts, the PEs that each bit stands for. */
export type Legends = Dictionary<NonNullable<StatusSignal['legend']>>;

/** @internal */
export function legendsOf({ outputs }: Module): Legends {
  return Object.fromEntries(outputs.filter(isStatus).flatMap(({ key, legend }) => (legend ? [[key, legend]] : [])));
}
