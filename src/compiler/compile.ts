import { panelOf, SHIFTS, type Geometry } from '../accelerator/index.js';
import { memoized, UsageError } from '../base/index.js';
import type { Protocol } from '../design/index.js';
import { additionScalesOf, multiplyAddsOf, scalesOf, type Layer, type Network } from '../network/index.js';
import { additionTilings } from './addition.js';
import { planArena, type Arena } from './arena.js';
import { cyclesOf } from './cycles.js';
import { link, type Linked } from './link.js';
import { usablePanel, type Task } from './task.js';
import { MOST_TAPS, tilingsOf } from './tilings.js';
import { viewsOf } from './views.js';
import { convolutionsOf, poolsOf, type Windowed } from './windowed.js';

/** A layer's share of the chain. A reshape and a softmax have none. */
export interface Step {
  readonly layer: Layer;
  /** Its first descriptor, and how many it has. */
  readonly first: number;
  readonly descriptors: number;
  readonly multiplyAdds: number;
  /** An estimate. */
  readonly cycles: number;
}

export interface Program extends Linked {
  readonly network: Network;
  readonly arena: Arena;
  readonly steps: readonly Step[];
}

const [MOST_DESCRIPTORS, MOST_WEIGHT_BYTES] = [2 ** 16, 2 ** 28];

function cyclesOfAll(tasks: readonly Task[], geometry: Geometry): number {
  return tasks.reduce((total, task) => total + cyclesOf(task, geometry), 0);
}

function quickest(tilings: Iterable<readonly Task[]>, geometry: Geometry): readonly Task[] | undefined {
  let [best, least]: [readonly Task[] | undefined, number] = [undefined, Infinity];
  for (const tasks of tilings) {
    const cycles = cyclesOfAll(tasks, geometry);
    if (cycles < least) [best, least] = [tasks, cycles];
  }
  return best;
}

function* everyTiling(work: Windowed, geometry: Geometry): Generator<readonly Task[]> {
  for (const view of viewsOf(work, geometry)) yield* tilingsOf(view, geometry);
}

/** Why a window has no tiling. Each of its taps needs a word of the panel. */
function tooLarge({ down, across }: Windowed, geometry: Geometry): string {
  const [taps, { wordBytes }] = [down.kernel * across.kernel, panelOf(geometry)];
  const tileDepth = wordBytes * Math.ceil(taps / geometry.tileRows);
  const subject = `its window of ${down.kernel}×${across.kernel}`;
  if (usablePanel({ ...geometry, tileDepth }).words < taps || tileDepth > 16384 || tileDepth <= geometry.tileDepth)
    return `${subject} is too large for any block of this array. Use two smaller layers in its place.`;
  return `${subject} does not fit this block's buffer. Use -p tileDepth=${tileDepth}.`;
}

function tasksOf(
  network: Network,
  layer: Layer,
  { offsets }: Arena,
  geometry: Geometry,
  refuse: (cause: string) => never,
): readonly Task[] {
  if (layer.operator === 'RESHAPE' || layer.operator === 'SOFTMAX') return [];
  const scales =
    layer.operator === 'ADD'
      ? [additionScalesOf(network, layer).sum]
      : 'weights' in layer
        ? scalesOf(network, layer)
        : [];
  if (scales.some(({ shift }) => shift > SHIFTS.max))
    refuse(
      `it scales a sum by 2^${SHIFTS.max} or more. Its output's scale is far too small, so quantise the model again.`,
    );
  if (layer.operator === 'ADD') return quickest(additionTilings(network, layer, offsets, geometry), geometry) ?? [];
  if ('kernel' in layer && Math.max(...layer.kernel) > MOST_TAPS)
    refuse(
      `its window of ${layer.kernel.join('×')} is over the limit of ${MOST_TAPS} on a side. Use two smaller layers in its place.`,
    );
  const parts =
    'weights' in layer ? convolutionsOf(network, layer, offsets, geometry) : poolsOf(network, layer, offsets);
  return parts.flatMap((work) => quickest(everyTiling(work, geometry), geometry) ?? refuse(tooLarge(work, geometry)));
}

/** With `keepsAll`, every tensor has memory of its own, and so outlasts the inference. */
export function compile(network: Network, geometry: Geometry, keepsAll: boolean = false): Program {
  const [arena, tasks, counted] = [planArena(network, keepsAll), new Array<Task>(), new Set<Task['weights']>()];
  let weightBytes = 0;
  const steps = network.layers.map((layer): Step => {
    const refuse = (cause: string): never => {
      throw new UsageError(`${network.source}, layer ${layer.number} (${layer.operator}): ${cause}`);
    };
    const [first, own] = [tasks.length, tasksOf(network, layer, arena, geometry, refuse)];
    for (const task of own) {
      if (!counted.has(task.weights)) weightBytes += (task.k * task.bStride) / (task.isDiagonal ? geometry.rows : 1);
      counted.add(task.weights);
      if (tasks.push(task) > MOST_DESCRIPTORS)
        refuse(`with it the chain is over ${MOST_DESCRIPTORS} descriptors. Use a larger tileRows.`);
    }
    if (weightBytes > MOST_WEIGHT_BYTES)
      refuse(`with it the packed weights are over ${MOST_WEIGHT_BYTES / 2 ** 20} MiB. Use fewer rows.`);
    return {
      layer,
      first,
      descriptors: own.length,
      multiplyAdds: multiplyAddsOf(network, layer),
      cycles: cyclesOfAll(own, geometry),
    };
  });
  if (tasks.length === 0) throw new UsageError(`${network.source}: it has no layer that the accelerator runs.`);
  return { network, arena, steps, ...link(tasks, geometry) };
}

/** The program of a block that was built for a model. */
export const compiled = memoized((protocol: Protocol): Program | undefined =>
  protocol.kind === 'memory' ? protocol.network && compile(protocol.network, protocol) : undefined,
);
