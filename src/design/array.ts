import { at, UsageError } from '../base/index.js';
import { isFactorisation, type Factorisation, type Kernel } from '../kernel/index.js';
import {
  gatheringOf,
  isTransform,
  mapByProjection,
  mapByTransform,
  mapSteps,
  mayGather,
  mustGather,
  projectedIndices,
  requireKernel,
  requireStreamable,
  scheduleOf,
  topologyOf,
} from '../mapping/index.js';
import type { Projection, StepMapping, Transform } from '../mapping/index.js';
import type { Blueprint } from './blueprint.js';
import { Design } from './design.js';
import { factored } from './factored.js';
import { gathered } from './gathered.js';
import { projected } from './projected.js';
import { scheduled } from './scheduled.js';

/** The ports are the array's own if they can be. Otherwise the shell gathers its inputs. */
function projectionOf(kernel: Kernel, projection: Projection): Blueprint {
  if (mustGather(kernel, projection)) return gathered(gatheringOf(kernel, projection));
  try {
    const topology = topologyOf(
      kernel,
      mapByProjection(kernel, { ...projection, project: at(projectedIndices(projection), 0) }),
    );
    requireStreamable(topology);
    return projected(topology);
  } catch (error) {
    if (!(error instanceof UsageError) || !mayGather(kernel, projection)) throw error;
    return gathered(gatheringOf(kernel, projection));
  }
}

/** Maps a kernel by any valid T = [Π; S], with every extent fixed. */
export function array<I extends string>(kernel: Kernel<I>, transform: Transform<NoInfer<I>>): Design;
/** Projects a kernel along one index, which becomes time and is as long as each packet. */
export function array<I extends string, const P extends I>(kernel: Kernel<I>, projection: Projection<I, P>): Design;
/** Lays out the steps of a factorisation on a line of PEs, or in a plane. */
export function array<I extends string>(kernel: Factorisation<I>, mapping: StepMapping<NoInfer<I>>): Design;
export function array(kernel: Kernel | Factorisation, mapping: Projection | Transform | StepMapping): Design {
  if (isFactorisation(kernel)) return new Design(factored(mapSteps(kernel, mapping as StepMapping)));
  requireKernel(kernel, 'array()');
  if (isTransform(mapping)) return new Design(scheduled(scheduleOf(mapByTransform(kernel, mapping))));
  return new Design(projectionOf(kernel, mapping as Projection));
}
