import type { Hardening } from '../../array/index.js';
import { LOW, type Module } from '../../hdl/index.js';
import { connect, innerStream, Part, signalsOf } from '../../hdl/signals/index.js';
import { axisOf, readLanes, streamNamed, streamPorts, type PacketLayout } from '../packets.js';
import { accumulated, sumStore } from './accumulator.js';
import { finishStage } from './finisher.js';
import type { Flow } from './flow.js';
import type { Stage } from './stage.js';

function stageLogic(stage: Stage, layout: PacketLayout): Module {
  const [{ raw }, { summing }] = [stage, layout];
  const [m, axis] = [new Part('stage', `The output stage of ${raw.name}.`, 'output'), innerStream(axisOf(raw))];

  const arriving: Flow = {
    valid: m.read(axis.valid),
    last: m.read(axis.last),
    lanes: readLanes(m, raw, axis.data),
    close: (ready) => m.drive(axis.ready, ready),
  };
  const sums = summing ? accumulated(m, arriving, stage, summing, streamNamed(layout, summing.stream)) : arriving;
  finishStage(m, sums, stage, layout);
  m.raise('malformed', LOW);
  return m.finish();
}

/** An engine with a stage behind one output. */
export function beforeStage(array: Module, stage: Stage, layout: PacketLayout, hardening: Hardening): Module {
  const parts = [
    { module: array, name: 'array', behind: signalsOf(axisOf(stage.raw)) },
    hardening.logic(stageLogic(stage, layout)),
    ...(layout.summing ? [sumStore(stage, layout.summing, hardening)] : []),
  ];
  return connect('staged', parts, streamPorts(layout), { about: `${array.about} An output stage follows.` });
}
