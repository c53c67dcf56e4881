import { alarmKey, monitorOf } from '../../array/alarms.js';
import type { Monitor } from '../../array/alarms.js';
import { streamBlueprint } from '../../array/blueprint.js';
import type { Blueprint, Guarantee } from '../../array/blueprint.js';
import { outputKeys, packetLayout } from '../../array/layout.js';
import { mesh } from '../../array/mesh.js';
import { control } from '../../array/shell/control.js';
import { feeder } from '../../array/shell/feeder.js';
import { groupBy } from '../../base/collections.js';
import { parameter } from '../../base/parameters.js';
import { plural } from '../../base/words.js';
import { assemble, assembleRing } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { inputsOf } from '../../kernel/kernel.js';
import { summable } from '../columns/column.js';
import { FAULT_MAP, LOADING } from '../fault-map.js';
import { detecting, MONITOR_PARAMETER } from '../guarantees.js';
import { innerKey } from '../inner-key.js';
import { lockstep } from '../lockstep.js';
import { defineScheme } from '../scheme.js';
import { supervisor } from './control/control.js';
import { canDegrade, intervalWithout, logsOf, planFabric } from './fabric.js';
import type { Fabric } from './fabric.js';
import { inspector } from './inspector.js';
import { FLUSH } from './keys.js';
import { loader } from './loader.js';
import { merger } from './merger.js';
import { relayOf } from './relay.js';

/** The columns in the usual shell, with the check before its commit point. */
function columnArray(fabric: Fabric, monitor: Monitor): Module {
  const { array, shell } = fabric;
  const collector = inspector(fabric);
  const parts = [
    lockstep(control(shell, { flush: FLUSH }), monitor, 'control'),
    ...inputsOf(array.kernel).map((stream) => feeder(array, stream)),
    mesh(array, { apart: true, relay: relayOf(fabric) }),
    collector,
  ];
  const handshakes = outputKeys(packetLayout(shell)).filter((key) => !key.endsWith('_tdata'));
  return assemble('array', parts, [...handshakes, ...collector.outputs.map(({ key }) => key)], {
    about: `${fabric.columns} like columns, any of which can do any job.`,
  });
}

function engine(fabric: Fabric, monitor: Monitor): Module {
  // The array's packets were framed on their way into the logs.
  const isInner = (key: string): boolean => /^[sm]_axis_\w+$/.test(key) || key === alarmKey('malformed');
  const members = [
    { module: lockstep(supervisor(fabric, monitor), monitor, 'supervisor') },
    ...logsOf(fabric).map((log) => ({ module: loader(fabric, log, monitor) })),
    { module: columnArray(fabric, monitor), keyOf: (key: string) => (isInner(key) ? innerKey(key) : key) },
    { module: merger(fabric, monitor) },
  ];
  const ports = [...outputKeys(fabric.layout), FAULT_MAP.shown, 'degraded'];
  return assembleRing('engine', members, (key) => ports.includes(key), {
    about: `The array of ${fabric.sums.array.kernel.name}, with spare columns and the logs for a replay.`,
  });
}

function guaranteeOf({ columns, passJobs }: Fabric): Guarantee {
  return {
    effect: 'corrects',
    model: 'stuck',
    sites: 'pe',
    needsReserve: true,
    also: [
      { effect: 'corrects', model: 'flip', sites: 'pe' },
      { effect: 'detects', model: 'flip', sites: 'all' },
    ],
    text:
      'Corrects one stuck or flipped bit in a PE: every result is right, after a pause. Once that is found it corrects ' +
      `the next, and can do without ${plural(columns - passJobs, 'column')}. Detects one flip in any other flip-flop of the core.`,
  };
}

function notesOn(fabric: Fabric): string[] {
  const { columns, jobs, digits, layout } = fabric;
  const degraded = ` With more lost than the spares, degraded is high and each beat takes two passes.`;
  return [
    `Of its ${columns} columns, ${digits} check and ${columns - jobs} ${columns - jobs === 1 ? 'is' : 'are'} spare. ` +
      `Bit n of fault_map is high while column n is out of use.${canDegrade(fabric) ? degraded : ''} ` +
      `When too few are left, error rises and results stop, until a map is loaded. A repair takes at most ${layout.pause ?? 0} cycles.`,
    LOADING,
  ];
}

function repairing(fabric: Fabric, monitor: Monitor): Blueprint {
  const { kernel, mapping } = fabric.sums.array;
  const byColumn = groupBy(
    fabric.array.cells.map(({ site }) => site),
    (site) => site.at(-1),
  );
  const units = [...byColumn.values()];
  return {
    ...streamBlueprint(mapping.computes ?? kernel, fabric.layout),
    plan: fabric.sums.array,
    engine: () => engine(fabric, monitor),
    reserve: { units, intervalWithout: ({ length }) => intervalWithout(fabric, length) },
    legends: { [FAULT_MAP.shown]: units },
    notes: notesOn(fabric),
  };
}

export const repair = defineScheme({
  name: 'repair',
  about: 'Checks each result, retries, locates a broken column, switches to a spare and replays. Then it degrades.',
  parameters: {
    spares: parameter.integer({ min: 0, max: 16, default: 1, about: 'Spare columns' }),
    block: parameter.integer({
      min: 2,
      max: 1024,
      about: 'Beats in one pass of a degraded core, as many as the rows by default. Fewer cost less area and more time',
    }),
    monitor: MONITOR_PARAMETER,
  },
  apply: (blueprint, settings) => {
    const sums = summable(blueprint);
    const fabric = typeof sums === 'string' ? sums : planFabric(sums, settings.spares, settings.block);
    if (typeof fabric === 'string') return { refusal: fabric };
    if (fabric.columns === fabric.passJobs) return { refusal: 'with no spare it is too narrow to do without a column' };
    const monitor = monitorOf(settings.monitor);
    return detecting(repairing(fabric, monitor), monitor, guaranteeOf(fabric));
  },
});
