import { at, Random, requireWhole } from '../../base/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { DEFAULT_SEED, MemoryImage } from '../../emit/index.js';
import type { Runnable, RunOptions } from '../run.js';
import type { Target } from '../target.js';
import { productOf } from './product.js';
import { requireSimulable, runChain } from './products.js';

export const DEFAULT_LATENCY = 30;

/** A user's matrices as one descriptor, in a memory that never stalls. */
export function inMemory(core: Target, protocol: MemoryProtocol, options: RunOptions): Runnable {
  const { inputs, allowWrap = false, onProgress } = options;
  const latency = requireWhole(options.latency ?? DEFAULT_LATENCY, 'the latency', 0, 10_000);
  const { product, notes } = productOf(inputs, allowWrap);
  const { m, n, k, output } = product;
  requireSimulable(m * k + k * n + m * n * (output === 'int8' ? 1 : 4));
  return {
    core,
    notes,
    outputs: ['c'],
    tiles: Math.ceil(m / protocol.tile.rows) * Math.ceil(n / protocol.tile.cols),
    async runIn(simulator) {
      const image = new MemoryImage(protocol.busBytes, new Random(DEFAULT_SEED), false);
      image.add(product);
      const manner = { stall: 0, latency, spread: 0 };
      const { cycles, results } = await runChain(core, protocol, { simulator, image, manner, onProgress });
      return { cycles, results: { c: at(results, 0) } };
    },
  };
}
