import { UNHARDENED, type Hardening } from '../array/index.js';
import { own } from '../base/index.js';
import { axiMaster } from '../bus/index.js';
import type { StreamBlueprint } from '../design/index.js';
import { anyOf, gated, type Bit, type Builder, type Instance, type Module, type Value } from '../hdl/index.js';
import { alarm, channelPorts, group, isAlarm, isSticky, Part, type Signal } from '../hdl/signals/index.js';
import { detection } from '../protect/passes/hardening.js';
import { bufferModule, buffersOf } from './buffers.js';
import { checkedPair } from './checked-pair.js';
import { controller } from './controller/controller.js';
import { crcChecker } from './crc-checker.js';
import type { Geometry } from './geometry.js';
import { multipliers } from './multipliers.js';
import { shownState } from './registers.js';
import { supervisor } from './supervisor/supervisor.js';
import { CORRUPT, OUTCOME, RUNNING, TROUBLE, wiresOf } from './wires.js';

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
    ...(['tags', 'a', 'b', 'channels', 'table', 'partial', 'results'] as const).map((name) =>
      bufferModule(buffers[name], hardening),
    ),
    crcChecker(geometry, hardening.monitor),
    multipliers(geometry, hardening),
  ];
  const logic = controller(
    geometry,
    array.protocol.layout,
    [above, ...shared].flatMap(({ inputs }) => inputs),
  );
  const checked = isProtected ? checkedPair(logic, [read.valid, write.valid, OUTCOME.valid], hardening.monitor) : logic;
  const outputs = [...checked.outputs, CORRUPT].filter((port) => above.inputs.some(({ key }) => key === port.key));
  return group(
    'datapath',
    [checked, ...shared],
    outputs.map(({ key, type }) => ({ key, type })),
    {
      about: 'The array, its buffers and their controller.',
    },
  );
}

/** Its faults go to the status as faults that are corrected. Gives the bit that tells the supervisor of them. */
function reported(m: Builder, work: Instance, running: Bit): Bit {
  // In the first cycle of a reset it still has the state from before, or from power-up.
  const shown = (port: Signal): Value => gated(work.read(port), running);
  const alarms = work.module.outputs.filter(isAlarm);
  for (const port of work.module.outputs.filter(isSticky)) m.drive(port, shown(port));
  for (const port of alarms) m.drive(alarm('corrected', port.location), shown(port));
  return anyOf(alarms.filter(({ event }) => event !== 'corrected').map((port) => shown(port).bit(0))).named('trouble');
}

/** `hardening` is for the supervisor, which must outlast every fault. It has the datapath's reset in its hands. */
export function engineOf(geometry: Geometry, array: StreamBlueprint, hardening: Hardening): Module {
  const m = new Part('engine', 'Works through a chain of descriptors in memory.');
  const isProtected = geometry.tries !== undefined;
  const above = m.instance('supervisor', hardening.logic(supervisor(geometry, hardening.monitor)));
  const running = above.read(RUNNING);
  const work = m.instance('datapath', datapath(geometry, array, above.module, hardening.monitor.on)).runWhile(running);
  if (isProtected) above.link({ [TROUBLE.key]: reported(m, work, running) });
  const link = (reader: Instance, driver: Instance): void =>
    void reader.linkAll((port) => own(driver.outputs, port.key) ?? m.read(port));
  link(above, work);
  link(work, above);
  const { aw, w, b, ar, r } = axiMaster(geometry.busBytes);
  for (const port of [...channelPorts([aw, w, ar], [b, r]).outputs, ...shownState(isProtected)])
    m.drive(port, above.read(port));
  m.forward([above]);
  return m.finish();
}
