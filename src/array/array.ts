import { misuse } from '../base/origin.js';
import { quote } from '../base/words.js';
import { assemble } from '../hdl/assemble.js';
import type { Module } from '../hdl/module.js';
import { golden } from '../kernel/golden.js';
import { inputsOf, outputsOf } from '../kernel/kernel.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Blueprint } from './blueprint.js';
import { Design } from './design.js';
import { floorplan } from './floorplan.js';
import type { Floorplan } from './floorplan.js';
import { packetLayout } from './layout.js';
import { mapByProjection } from './mapping.js';
import type { Projection } from './mapping.js';
import { mesh } from './mesh.js';
import { collector } from './shell/collector.js';
import { control } from './shell/control.js';
import { feeder } from './shell/feeder.js';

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
  const ports = packetLayout(plan).streams.flatMap(({ direction, port }) =>
    (direction === 'in' ? ['tready'] : ['tdata', 'tvalid', 'tlast']).map((signal) => `${port}_${signal}`),
  );
  return assemble('engine', parts, ports, { about: `The array of ${kernel.name} in its stream shell.` });
}

export function arrayBlueprint(plan: Floorplan, fit: () => Fittings = () => ({})): Blueprint {
  const { kernel } = plan;
  const layout = packetLayout(plan);
  const qualified = outputsOf(layout).flatMap(({ port }) =>
    ['tdata', 'tlast'].map((signal): [string, string] => [`${port}_${signal}`, `${port}_tvalid`]),
  );
  return {
    name: kernel.name,
    about: kernel.about,
    protocol: { kind: 'streams', layout, kernel, reference: (extents, inputs) => golden(kernel, extents, inputs) },
    plan,
    engine: () => engine(plan, fit()),
    qualifiers: Object.fromEntries(qualified),
  };
}

/** Projects a kernel along one index. A stream along that index stays in its PE, and the others become links. */
export function array<I extends string, const P extends I>(kernel: Kernel<I>, projection: Projection<I, P>): Design {
  if ((kernel as Partial<Kernel> | undefined)?.kind !== 'kernel') {
    throw misuse(`array() needs a kernel, not ${quote(kernel)}.`);
  }
  return new Design(arrayBlueprint(floorplan(kernel, mapByProjection(kernel, projection))));
}
