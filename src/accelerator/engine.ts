import { UNHARDENED, type Hardening } from '../array/index.js';
import { axiMaster, masterPorts } from '../bus/index.js';
import type { StreamBlueprint } from '../design/index.js';
import { anyOf, Builder, gated, type Bit, type Module } from '../hdl/index.js';
import { alarm, connect, group, isAlarm, isReport, isSticky, joinPorts } from '../hdl/signals/index.js';
import { detection } from '../protect/passes/hardening.js';
import { bufferModule, buffersOf } from './buffers.js';
import { checkedPair } from './checked-pair.js';
import { controller } from './controller/controller.js';
import type { Geometry } from './geometry.js';
import { multipliers } from './multipliers.js';
import { registerPorts } from './registers.js';
import { supervisor } from './supervisor/supervisor.js';
import { OUTCOME, RUNNING, TROUBLE, wiresOf } from './wires.js';

/** The array and all that feeds it. Under protection every part of it finds its own faults, and none need correct them. */
function datapath(geometry: Geometry, array: StreamBlueprint, above: Module, isMonitored: boolean): Module {
  const [isProtected, buffers, { read, write }] = [
    geometry.tries !== undefined,
    buffersOf(geometry),
    wiresOf(geometry),
  ];
  const hardening = isProtected ? detection(isMonitored) : UNHARDENED;
  const shared = [
    { ...array.engine(), name: 'array' },
    ...[buffers.a, buffers.b, buffers.channels, buffers.partial, buffers.results].map((one) =>
      bufferModule(one, hardening),
    ),
    multipliers(geometry, hardening),
  ];
  const logic = controller(
    geometry,
    array.protocol.layout,
    [above, ...shared].flatMap(({ inputs }) => inputs),
  );
  const checked = isProtected ? checkedPair(logic, [read.valid, write.valid, OUTCOME.valid], hardening.monitor) : logic;
  const outputs = checked.outputs.filter((port) => above.inputs.some(({ key }) => key === port.key));
  return group(
    'datapath',
    [checked, ...shared],
    outputs.map(({ key, type }) => ({ key, type })),
    {
      about: 'The array, its buffers and their controller.',
    },
  );
}

/** The datapath under the supervisor's reset. Its faults go to the supervisor, and to the status as faults that are corrected. */
function restartable(inner: Module, isProtected: boolean): Module {
  const m = new Builder('restartable', { about: 'The datapath, which is reset after each descriptor and each fault.' });
  const running = m.read(RUNNING);
  const instance = m
    .instance('datapath', inner)
    .runWhile(running)
    .linkAll((port) => m.read(port));
  const faults: Bit[] = [];
  for (const port of inner.outputs) {
    const value = instance.read(port);
    if (!isReport(port)) m.drive(port, value);
    else if (isSticky(port)) m.drive(port, gated(value, running));
    else if (isAlarm(port) && isProtected) {
      // In the first cycle of a reset it still has the state from before, or from power-up.
      const raised = running.and(value.bit(0));
      if (port.event !== 'corrected') faults.push(raised);
      m.drive(alarm('corrected', port.location), raised);
    }
  }
  if (isProtected) m.drive(TROUBLE, anyOf(faults));
  return m.finish();
}

/** `hardening` is for the supervisor, which must outlast every fault. */
export function engineOf(geometry: Geometry, array: StreamBlueprint, hardening: Hardening): Module {
  const [isProtected, above] = [geometry.tries !== undefined, hardening.logic(supervisor(geometry, hardening.monitor))];
  const below = restartable(datapath(geometry, array, above, hardening.monitor.on), isProtected);
  const ports = joinPorts([masterPorts(axiMaster(geometry.busBytes)), registerPorts(isProtected)]);
  return connect(
    'engine',
    [
      { module: above, name: 'supervisor' },
      { module: below, name: 'work' },
    ],
    ports,
    {
      about: 'Works through a chain of descriptors in memory.',
    },
  );
}
