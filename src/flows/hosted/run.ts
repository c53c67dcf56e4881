import { at, Random, requireWhole } from '../../base/index.js';
import { ASSUMED_LATENCY } from '../../compiler/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { DEFAULT_SEED, MemoryImage } from '../../emit/index.js';
import type { Runnable, RunOptions } from '../run.js';
import type { Target } from '../target.js';
import { requireSimulable } from './host.js';
import { throughModel } from './model.js';
import { productOf } from './product.js';
import { runChain } from './products.js';

/** A user's samples through a model, or matrices as one descriptor, in a memory that never stalls. */
export function inMemory(core: Target, protocol: MemoryProtocol, options: RunOptions): Runnable {
  const { inputs, allowWrap = false, onProgress } = options;
  const latency = requireWhole(options.latency ?? ASSUMED_LATENCY, 'the latency', 0, 10_000);
  const manner = { stall: 0, latency, spread: 0 };
  if (protocol.network) return throughModel(core, protocol, protocol.network, manner, options);
  const { product, notes } = productOf(inputs, allowWrap);
  const { m, n, k, output } = product;
  requireSimulable(m * k + k * n + m * n * (output === 'int8' ? 1 : 4), 'these matrices');
  return {
    core,
    notes,
    outputs: ['c'],
    tiles: Math.ceil(m / protocol.tileRows) * Math.ceil(n / protocol.cols),
    async runIn(simulator) {
      const image = new MemoryImage(protocol.busBytes, new Random(DEFAULT_SEED), false);
      image.add(product);
      const { cycles, results } = await runChain(core, protocol, { simulator, image, manner, onProgress });
      return { cycles, results: { c: at(results, 0) } };
    },
  };
}
