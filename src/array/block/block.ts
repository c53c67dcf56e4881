import { assemble } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import type { Kernel } from '../../kernel/kernel.js';
import { streamBlueprint } from '../blueprint.js';
import type { Blueprint, StreamBlueprint } from '../blueprint.js';
import { outputKeys } from '../layout.js';
import type { PacketLayout } from '../layout.js';
import type { Splice } from '../open-cell.js';
import { bufferOf, lastUseOf, launchTime } from './banks.js';
import { bufferedCollector, bufferedFeeder } from './buffers.js';
import { Control } from './control.js';
import { SHELL_CYCLES } from './dispatcher.js';
import { timedMesh } from './mesh.js';
import { portSize, timetableOf } from './timetable.js';
import type { Timetable } from './timetable.js';
import type { BlockMapping } from './transform.js';

export function blockLayout(timetable: Timetable): PacketLayout {
  const { ports, mapping, period } = timetable;
  const streams = ports.map((port) =>
    port.direction === 'in'
      ? port
      : { ...port, latency: lastUseOf(timetable, port) - launchTime(timetable) + SHELL_CYCLES },
  );
  return { streams, size: portSize(mapping), keep: false, period };
}

/** What a scheme may change in the engine. */
interface TimedFittings {
  readonly harden?: (control: Module) => Module;
  readonly mesh?: (control: Control) => Module;
  readonly splice?: (control: Control) => Splice;
  /** Added between the mesh and the collectors. */
  readonly beside?: (control: Control) => readonly Module[];
}

/** The parts of the engine, in order. */
export function blockParts(
  timetable: Timetable,
  { harden = (plain) => plain, mesh, splice, beside }: TimedFittings = {},
): Module[] {
  const buffers = timetable.ports.map((port) => bufferOf(timetable, port));
  const control = new Control(timetable, buffers);
  const datapath = [
    ...buffers.flatMap((buffer) => (buffer.port.direction === 'in' ? bufferedFeeder(control, buffer) : [])),
    mesh?.(control) ?? timedMesh(timetable, control, splice?.(control)),
    ...(beside?.(control) ?? []),
    ...buffers.flatMap((buffer) => (buffer.port.direction === 'out' ? bufferedCollector(control, buffer) : [])),
  ];
  return [harden(control.finish()), ...datapath];
}

/** A core whose packets have these layouts, around the parts that compute a timetable. */
export function timedBlueprint(
  timetable: Timetable,
  computes: Kernel,
  layout: PacketLayout,
  parts: () => readonly Module[],
): StreamBlueprint {
  const about = `The array of ${computes.name} between its buffers.`;
  return {
    ...streamBlueprint(computes, layout),
    timetable,
    engine: () => assemble('engine', parts(), outputKeys(layout), { about }),
  };
}

export function blockBlueprint(mapping: BlockMapping): Blueprint {
  const timetable = timetableOf(mapping);
  return timedBlueprint(timetable, mapping.computes ?? mapping.kernel, blockLayout(timetable), () =>
    blockParts(timetable),
  );
}
