import type { Geometry } from '../accelerator/index.js';
import { nameOf } from '../network/index.js';
import type { Step } from './compile.js';

/** What a layer costs. A reshape and a softmax take no cycle of the block. */
export interface LayerFigures {
  readonly name: string;
  readonly operator: string;
  readonly descriptors: number;
  readonly multiplyAdds: number;
  readonly cycles: number;
  /** The share of the PEs' cycles that have one of its multiply-adds. */
  readonly busy: number;
}

function busyShare(multiplyAdds: number, cycles: number, { rows, cols }: Pick<Geometry, 'rows' | 'cols'>): number {
  return cycles === 0 ? 0 : Math.round((1e4 * multiplyAdds) / (rows * cols * cycles)) / 1e4;
}

export function layerFigures(step: Step, geometry: Geometry, cycles: number = step.cycles): LayerFigures {
  const { layer, descriptors, multiplyAdds } = step;
  return {
    name: nameOf(layer),
    operator: layer.operator,
    descriptors,
    multiplyAdds,
    cycles,
    busy: busyShare(multiplyAdds, cycles, geometry),
  };
}

/** The same for a whole inference. */
export function totalFigures(
  layers: readonly LayerFigures[],
  geometry: Geometry,
): Pick<LayerFigures, 'multiplyAdds' | 'cycles' | 'busy'> {
  const [multiplyAdds, cycles] = [
    layers.reduce((sum, layer) => sum + layer.multiplyAdds, 0),
    layers.reduce((sum, layer) => sum + layer.cycles, 0),
  ];
  return { multiplyAdds, cycles, busy: busyShare(multiplyAdds, cycles, geometry) };
}
