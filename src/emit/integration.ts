import { listOf, own, quote, UsageError, type Dictionary } from '../base/index.js';
import { wordsIn } from '../bus/index.js';
import { declaredPorts } from '../hdl/index.js';
import { benchPaths } from './bench/testbench.js';
import type { Core } from './core.js';
import { interfaceViews } from './interfaces.js';
import { shapeText } from './module-view.js';
import { render } from './render.js';
import type { Files, Preserved } from './rtl.js';

/** For each kind of project, its files as templates and the ends of their names. */
const KINDS = {
  fusesoc: {
    'fusesoc.core': '.core',
    'vivado.xdc': '.xdc',
    'quartus-replicas.qip': '_replicas.qip',
    'quartus-replicas.tcl': '_replicas.tcl',
  },
  vivado: { 'vivado.tcl': '_vivado.tcl', 'vivado.xdc': '.xdc', 'vivado-ip.tcl': '_vivado_ip.tcl' },
  quartus: { 'quartus.qip': '.qip', 'quartus-hw.tcl': '_hw.tcl' },
  snippet: { 'instance.vh': '_instance.vh' },
} as const;

export type Integration = keyof typeof KINDS;

export const INTEGRATIONS = Object.keys(KINDS) as readonly Integration[];

/** In a set order, so that the order of a flag's words changes no byte. */
export function integrationsIn(wanted: readonly string[]): Integration[] {
  const stray = wanted.find((kind) => kind !== 'all' && !own(KINDS, kind));
  if (stray !== undefined) throw new UsageError(`--with takes ${listOf(INTEGRATIONS)} or all, not ${quote(stray)}.`);
  return INTEGRATIONS.filter((kind) => wanted.includes(kind) || wanted.includes('all'));
}

function portViews({ top }: Core): object[] {
  return declaredPorts(top).map(({ name, direction, type }) => {
    const isOwn = !['aclk', 'aresetn'].includes(name);
    const shape = shapeText(type);
    return { name, shape, isOwn, wire: isOwn ? `${top.name}_${name}` : name, way: direction === 'in' ? 'to' : 'from' };
  });
}

/** The files that bring a core into an FPGA project. They hold no text of the user's but Verilog names. */
export function integrationFiles(
  core: Core,
  kinds: readonly Integration[],
  files: Files,
  preserved: readonly Preserved[],
): Files {
  if (kinds.length === 0) return {};
  const [top, paths] = [core.top.name, Object.keys(files)];
  const view = {
    top,
    ...benchPaths(top),
    scheme: core.scheme.name,
    sources: paths.filter((path) => path.startsWith('rtl/')),
    vectors: paths.filter((path) => path.startsWith('tb/') && !/\.(v|cpp)$/.test(path)),
    preserved,
    ports: portViews(core),
    interfaces: interfaceViews(core),
    registers: core.registers && wordsIn(core.registers).map(({ name, offset }) => ({ name, offset })),
    software: paths.filter((path) => path.startsWith('driver/')),
  };
  const wanted = kinds.flatMap((kind) => Object.entries(KINDS[kind] as Dictionary<string>));
  return Object.fromEntries(wanted.map(([template, ending]) => [top + ending, render(`project/${template}`, view)]));
}
