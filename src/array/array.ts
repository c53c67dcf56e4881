import { assemble } from '../hdl/assemble.js';
import type { Module } from '../hdl/module.js';
import { isFactorisation } from '../kernel/factorisation/factorisation.js';
import type { Factorisation } from '../kernel/factorisation/factorisation.js';
import { inputsOf, outputsOf } from '../kernel/kernel.js';
import type { Kernel } from '../kernel/kernel.js';
import { blockBlueprint } from './block/block.js';
import { isTransform, mapByTransform } from './block/transform.js';
import type { Transform } from './block/transform.js';
import { streamBlueprint } from './blueprint.js';
import type { StreamBlueprint } from './blueprint.js';
import { requireKernel } from './common.js';
import { Design } from './design.js';
import { floorplan } from './floorplan.js';
import type { Floorplan } from './floorplan.js';
import { outputKeys, packetLayout } from './layout.js';
import { mapByProjection } from './mapping.js';
import type { Projection } from './mapping.js';
import { mesh } from './mesh.js';
import { collector } from './shell/collector.js';
import { control } from './shell/control.js';
import { feeder } from './shell/feeder.js';
import { stepsBlueprint } from './steps/blueprint.js';
import { mapSteps } from './steps/plan.js';
import type { StepMapping } from './steps/plan.js';
import { requireStreamable } from './streamable.js';

/** The parts of an array that a scheme may replace, and those that it adds. */
export interface Fittings {
  readonly control?: Module;
  readonly feeders?: readonly Module[];
  readonly mesh?: Module;
  /** Added between the mesh and the collectors. */
  readonly beside?: readonly Module[];
  readonly collectors?: readonly Module[];
  readonly added?: readonly Module[];
}

function engine(plan: Floorplan, fittings: Fittings): Module {
  const { kernel } = plan;
  const parts = [
    fittings.control ?? control(plan),
    ...(fittings.feeders ?? inputsOf(kernel).map((stream) => feeder(plan, stream))),
    fittings.mesh ?? mesh(plan),
    ...(fittings.beside ?? []),
    ...(fittings.collectors ?? outputsOf(kernel).map((stream) => collector(plan, stream))),
    ...(fittings.added ?? []),
  ];
  const ports = outputKeys(packetLayout(plan));
  return assemble('engine', parts, ports, { about: `The array of ${kernel.name} in its stream shell.` });
}

export function arrayBlueprint(plan: Floorplan, fit: () => Fittings = () => ({})): StreamBlueprint {
  const described = streamBlueprint(plan.mapping.computes ?? plan.kernel, packetLayout(plan));
  return { ...described, plan, engine: () => engine(plan, fit()) };
}

/** Maps a kernel by any valid T = [Π; S], with every extent fixed. */
export function array<I extends string>(kernel: Kernel<I>, transform: Transform<NoInfer<I>>): Design;
/** Projects a kernel along one index, which becomes time and is as long as each packet. */
export function array<I extends string, const P extends I>(kernel: Kernel<I>, projection: Projection<I, P>): Design;
/** Lays out the steps of a factorisation on a line of PEs, or in a plane. */
export function array<I extends string>(kernel: Factorisation<I>, mapping: StepMapping<NoInfer<I>>): Design;
export function array(kernel: Kernel | Factorisation, mapping: Projection | Transform | StepMapping): Design {
  if (isFactorisation(kernel)) return new Design(stepsBlueprint(mapSteps(kernel, mapping as StepMapping)));
  requireKernel(kernel, 'array()');
  if (isTransform(mapping)) return new Design(blockBlueprint(mapByTransform(kernel, mapping)));
  const plan = floorplan(kernel, mapByProjection(kernel, mapping as Projection));
  requireStreamable(plan);
  return new Design(arrayBlueprint(plan));
}
