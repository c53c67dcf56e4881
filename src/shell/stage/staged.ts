import type { Hardening } from '../../array/index.js';
import { allOf, LOW, type Module } from '../../hdl/index.js';
import { connect, innerStream, Part, signalsOf, type AxiStream } from '../../hdl/signals/index.js';
import { axisOf, readLanes, streamNamed, streamPorts, type PacketLayout, type StreamLayout } from '../packets.js';
import { accumulated, sumStore } from './accumulator.js';
import { finishStage } from './finisher.js';
import type { Flow } from './flow.js';
import { fork } from './fork.js';
import { branchOf, type Stage } from './stage.js';

function stageLogic(name: string, stage: Stage, axis: AxiStream, layout: PacketLayout): Module {
  const [{ raw }, { summing }] = [stage, layout];
  const m = new Part(name, `The output stage of ${raw.name}.`, 'output');

  const flags = summing ? stage.others.map((other) => branchOf(other, stage)) : [];
  const sources = [axis, ...flags.map(axisOf)];
  const valid = allOf(sources.map((source) => m.read(source.valid)));
  const arriving: Flow = {
    valid,
    last: m.read(axis.last),
    lanes: [...readLanes(m, raw, axis.data), ...flags.flatMap((flag) => readLanes(m, flag))],
    close: (ready) => {
      for (const source of sources) m.drive(source.ready, flags.length > 0 ? ready.and(valid) : ready);
    },
  };
  const sums = summing ? accumulated(m, arriving, stage, summing, streamNamed(layout, summing.stream)) : arriving;
  finishStage(m, sums, stage, layout);
  m.raise('malformed', LOW);
  return m.finish();
}

/** An engine with stages behind some of its outputs. */
export function beforeStages(
  array: Module,
  stages: readonly Stage[],
  layout: PacketLayout,
  hardening: Hardening,
): Module {
  const shared = [...new Set(stages.flatMap(({ others }) => others))];
  const forks = shared.flatMap((output) => {
    const readers = stages.filter(({ raw, others }) => raw === output || others.includes(output));
    const branches = [
      ...readers.map((stage) => branchOf(output, stage)),
      ...(layout.streams.includes(output) ? [output] : []),
    ];
    return fork(output.name, innerStream(axisOf(output)), branches.map(axisOf), hardening);
  });
  const sourceOf = (stage: Stage): AxiStream =>
    shared.includes(stage.raw) ? axisOf(branchOf(stage.raw, stage)) : innerStream(axisOf(stage.raw));
  const taken = (output: StreamLayout): ReturnType<typeof signalsOf> => signalsOf(axisOf(output));
  const parts = [
    { module: array, name: 'array', behind: [...stages.map(({ raw }) => raw), ...shared].flatMap(taken) },
    ...forks,
    ...stages.flatMap((stage) => [
      hardening.logic(
        stageLogic(stages.length > 1 ? `${stage.raw.name}_stage` : 'stage', stage, sourceOf(stage), layout),
      ),
      ...(layout.summing ? [sumStore(stage, layout.summing, hardening)] : []),
    ]),
  ];
  return connect('staged', parts, streamPorts(layout), { about: `${array.about} An output stage follows.` });
}
