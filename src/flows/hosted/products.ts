import { DESCRIPTOR_BYTES, resultBytes, type Descriptor } from '../../accelerator/index.js';
import { at, inScratchFolder, lazily, readPackageFile } from '../../base/index.js';
import type { CompactResults } from '../../data/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { coreRtl, MEMORY_BASE, patienceFor, type Core, type Manner, type MemoryImage } from '../../emit/index.js';
import { sint } from '../../hdl/index.js';
import type { Simulator } from '../../tools/index.js';
import type { Progress } from '../target.js';
import { buildHost } from './host.js';

/** In the order in which sim/host/run.c reads them. */
const MEMBERS = [
  'm',
  'n',
  'k',
  'a',
  'aStride',
  'b',
  'bStride',
  'c',
  'cStride',
  'output',
  'channels',
  'zero',
  'min',
  'max',
] as const;

export interface ChainRun {
  /** From the start to the interrupt. */
  readonly cycles: number;
  readonly results: readonly CompactResults[];
}

function resultOf(memory: Buffer, product: Descriptor): CompactResults {
  const [{ m, n, c, cStride }, size] = [product, resultBytes(product)];
  const valueAt = (place: number): bigint =>
    BigInt(memory.readIntLE(c - MEMORY_BASE + Math.floor(place / n) * cStride + size * (place % n), size));
  return { shape: [m, n], values: lazily(m * n, valueAt), type: sint(8 * size) };
}

/** Has the driver run an image's products as one chain. */
export function runChain(
  core: Core,
  protocol: MemoryProtocol,
  {
    simulator,
    image,
    manner,
    onProgress,
  }: { simulator: Simulator; image: MemoryImage; manner: Manner; onProgress?: Progress },
): Promise<ChainRun> {
  const { descriptors } = image;
  const room = image.room(DESCRIPTOR_BYTES * (descriptors.length + 1), 1);
  const lines = [
    [descriptors.length, room, patienceFor(protocol, descriptors, manner)],
    ...descriptors.map((one) => MEMBERS.map((key) => one[key])),
  ];
  const [files, beats] = [
    { 'products.txt': `${lines.map((line) => line.join(' ')).join('\n')}\n` },
    Math.ceil(image.resultBytes / protocol.busBytes),
  ];
  return inScratchFolder(async (folder) => {
    onProgress?.(`Building for ${simulator.name}`);
    const [rtl, main] = [coreRtl(core), readPackageFile('sim', 'host', 'run.c')];
    const host = await buildHost(core, protocol, { simulator, folder, rtl, main, memoryBytes: image.bytes.length });
    const onBeats = (done: number): void => onProgress?.(`Running in ${simulator.name}`, Math.min(done, beats), beats);
    const { memory, cycles } = await host({ image, manner, files, onBeats });
    return { cycles: at(cycles, 0), results: descriptors.map((product) => resultOf(memory, product)) };
  });
}
