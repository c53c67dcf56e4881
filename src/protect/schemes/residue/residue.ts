import { laneAt, type Hardening, type SystolicArray } from '../../../array/index.js';
import { at, get, groupBy, parameter, UsageError } from '../../../base/index.js';
import {
  ON_GRID,
  defineScheme,
  FIXED_SCHEDULE,
  given,
  projected,
  scheduled,
  sharingIn,
} from '../../../design/index.js';
import type { Arrays, Blueprint, Refusal } from '../../../design/index.js';
import type { Module } from '../../../hdl/index.js';
import { projectedArray, scheduleOf, type Schedule, type Topology } from '../../../mapping/index.js';
import { axisOf, Collector, readLanes, type ScheduledShell, type StreamingShell } from '../../../shell/index.js';
import { detection, hardened, MONITOR_PARAMETER } from '../../passes/hardening.js';
import type { Storage } from '../../passes/rebuild.js';
import { parityChecked } from '../../passes/stores/parity.js';
import { floatFlaw, hasFloatUnits, withFloatChecks } from './floats.js';
import { checkOperation, residueFlaw } from './in-each-cell.js';
import { Modulus } from '../../codes/modulus.js';
import { withNarrowColumn } from './narrow-column.js';
import { shadowAudit, shadowed, type Shadowed } from './shadow.js';

/** A projection: with a narrow check column, or a residue beside each sum, or else one for each operation. */
function streamed(topology: Topology, modulus: Modulus, hardening: Hardening): Blueprint | Refusal {
  const [{ kernel, mapping }, { monitor }] = [topology, hardening];
  const narrow = withNarrowColumn(topology, modulus, hardening);
  if (narrow) return narrow;
  // A packet that is too long may overflow its sum, which would look like a fault.
  const shadows = mapping.maxDepth === undefined ? shadowed(kernel, mapping.pipeline, modulus) : undefined;
  const arrays: Arrays = () => [projectedArray({ ...topology, kernel: shadows?.kernel ?? kernel })];
  const engine = (shell: StreamingShell, array: SystolicArray): Module => {
    const audits = (shadows?.pairs ?? []).map(({ stream, shadow }) =>
      shadowAudit(stream, modulus, monitor, (m) => {
        const [port, residues] = [shell.portOf(stream), new Collector(m, shell, stream).lanes(shadow)];
        return readLanes(m, port).map((value, lane) => [value, at(residues, lane), m.read(axisOf(port).valid)]);
      }),
    );
    return parityChecked(shell.engine([...shell.around(array), ...audits]), monitor, {
      inspect: inspection(shadows, modulus),
    });
  };
  return (shadows ? undefined : residueFlaw(kernel)) ?? projected(topology, arrays, engine);
}

/** Under a transform: a residue beside each sum, or else for each operation. The buffers have parity. */
function buffered(plain: Schedule, modulus: Modulus, hardening: Hardening): Blueprint | Refusal {
  const { kernel, computes = kernel } = plain.mapping;
  const [shadows, { monitor }] = [shadowed(kernel, plain.pipeline, modulus), hardening];
  const schedule = shadows ? scheduleOf({ ...plain.mapping, kernel: shadows.kernel, computes }) : plain;
  const engine = (shell: ScheduledShell, array: SystolicArray): Module => {
    const audits = (shadows?.pairs ?? []).map(({ stream, shadow }) =>
      shadowAudit(stream, modulus, monitor, (m) =>
        [...groupBy(get(schedule.routes, stream.name).transfers, ({ pe }) => at(schedule.placement.sites, pe))].map(
          ([site, transfers]) => [
            m.read(laneAt(stream, site)),
            m.read(laneAt(shadow, site)),
            shell.isReal(
              m,
              `${stream.name}_${site.join('_')}_leaves`,
              transfers.map(({ time }) => time + 1),
            ),
          ],
        ),
      ),
    );
    const mesh = parityChecked(shell.mesh(array), monitor, { inspect: inspection(shadows, modulus) });
    return shell.engine([...shell.feeders(hardening), mesh, ...audits, ...shell.collectors(hardening)], hardening);
  };
  return (shadows ? undefined : residueFlaw(kernel)) ?? scheduled(schedule, undefined, engine);
}

/** Floats in a projection: a check on each unit, and parity on every register. */
function streamedFloats(topology: Topology, modulus: number, { monitor }: Hardening): Blueprint | Refusal {
  const arrays: Arrays = () => [withFloatChecks(projectedArray(topology), modulus, monitor)];
  return (
    floatFlaw(topology.kernel, modulus) ??
    projected(topology, arrays, (shell, array) => parityChecked(shell.engine(shell.around(array)), monitor))
  );
}

/** The same under a transform. */
function bufferedFloats(schedule: Schedule, modulus: number, hardening: Hardening): Blueprint | Refusal {
  const engine = (shell: ScheduledShell, array: SystolicArray): Module => {
    const mesh = parityChecked(shell.mesh(withFloatChecks(array, modulus, hardening.monitor)), hardening.monitor);
    return shell.engine([...shell.feeders(hardening), mesh, ...shell.collectors(hardening)], hardening);
  };
  return floatFlaw(schedule.mapping.kernel, modulus) ?? scheduled(schedule, undefined, engine);
}

function inspection(shadows: Shadowed | undefined, modulus: Modulus): Storage['inspect'] {
  return shadows ? undefined : (...wire) => checkOperation(modulus, ...wire);
}

export const residue = defineScheme({
  name: 'residue',
  purpose: 'detect',
  about: 'One narrow check column modulo a small number, or residues in the cells, with parity on operands.',
  parameters: {
    modulus: parameter.integer({
      min: 3,
      max: 255,
      default: 3,
      about: 'An odd number. One below a power of two costs least',
    }),
    monitor: MONITOR_PARAMETER,
  },
  otherwise: 'it is no uniform recurrence, so there is no cell to follow',
  forms: (settings) => {
    if (settings.modulus % 2 === 0)
      throw new UsageError(`modulus must be odd, so that no flip is a multiple of it, not ${settings.modulus}.`);
    const [modulus, hardening] = [new Modulus(settings.modulus), detection(settings.monitor)];
    return [
      given(ON_GRID, (topology) => {
        if (hasFloatUnits(topology.kernel))
          return hardened(streamedFloats(topology, settings.modulus, hardening), hardening);
        return hardened(sharingIn(topology) ?? streamed(topology, modulus, hardening), hardening);
      }),
      given(FIXED_SCHEDULE, (schedule) => {
        if (hasFloatUnits(schedule.mapping.kernel))
          return hardened(bufferedFloats(schedule, settings.modulus, hardening), hardening);
        return hardened(buffered(schedule, modulus, hardening), hardening);
      }),
    ];
  },
});
