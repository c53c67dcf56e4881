// A model on a user's samples, through the C function that `generate` writes for it.
import { join } from 'node:path';
import { LAYER_BYTES } from '../../accelerator/index.js';
import {
  at,
  inScratchFolder,
  lazily,
  Random,
  readPackageFile,
  readWhole,
  textOfLines,
  writeWhole,
} from '../../base/index.js';
import { ALIGNMENT, compile, layerFigures, totalFigures, type Program } from '../../compiler/index.js';
import type { CompactResults } from '../../data/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import {
  buildOf,
  coreRtl,
  DEFAULT_SEED,
  inferenceBytes,
  MemoryImage,
  modelFiles,
  modelPaths,
  patienceForLayers,
} from '../../emit/index.js';
import type { Manner } from '../../emit/index.js';
import { sint } from '../../hdl/index.js';
import { nameOf, sizeOf, type Activation, type Network } from '../../network/index.js';
import type { Simulator } from '../../tools/index.js';
import type { Ran, Runnable, RunOptions } from '../run.js';
import type { Target } from '../target.js';
import { buildHost, requireSimulable } from './host.js';
import { samplesOf, type Samples } from './samples.js';

/** Small models then share one build of the bench. */
const LEAST_MEMORY = 2 ** 20;

interface Job {
  readonly core: Target;
  readonly protocol: MemoryProtocol;
  readonly program: Program;
  readonly samples: Samples;
  readonly manner: Manner;
  readonly keepsAll: boolean;
  readonly onProgress: RunOptions['onProgress'];
}

function shapeOf({ shape }: Activation, samples: number): number[] {
  return [samples, ...shape.slice(shape[0] === 1 && shape.length > 1 ? 1 : 0)];
}

/** One tensor of every sample, from a file that has so many bytes for each. */
function int8Results(file: Buffer, offset: number, stride: number, tensor: Activation): CompactResults {
  const [size, samples] = [sizeOf(tensor), file.length / stride];
  const valueAt = (place: number): bigint =>
    BigInt(file.readInt8(Math.floor(place / size) * stride + offset + (place % size)));
  return { shape: shapeOf(tensor, samples), values: lazily(samples * size, valueAt), type: sint(8) };
}

/** Each is a multiple of the scale that has been rounded to a float, so this many fraction bits hold it exactly. */
function floatResults(file: Buffer, tensor: Activation): CompactResults {
  const power = Math.floor(Math.log2(tensor.scale));
  const frac = Math.max(1, 24 - power);
  const values = lazily(file.length / 4, (place) => BigInt(file.readFloatLE(4 * place) * 2 ** frac));
  return {
    shape: shapeOf(tensor, values.length / sizeOf(tensor)),
    values,
    type: sint(Math.max(frac + 1, frac + power + 10), frac),
  };
}

function tilesIn({ descriptors }: Program): number {
  return descriptors.reduce(
    (tiles, { m, n, tilePixels, tileCols }) => tiles + Math.ceil(m / tilePixels) * Math.ceil(n / tileCols),
    0,
  );
}

function jobHeader({ protocol, program, samples, manner, keepsAll }: Job, constants: number, buffer: number): string {
  const {
    network: { name, givesFloats },
    descriptors,
  } = program;
  const floats = [
    ...(samples.values instanceof Float32Array ? ['CONSTANT(FLOAT_INPUT)'] : []),
    givesFloats ? 'CONSTANT(FLOAT_OUTPUT)' : '0',
  ];
  const settings = {
    ...{
      'MODEL(word)': `${name}_##word`,
      'SIZE(word)': `${name.toUpperCase()}_##word`,
      FLOATS: `(${floats.join(' | ')})`,
    },
    ...{ CONSTANTS: `${constants}u`, BUFFER: `${buffer}u`, KEEPS_ALL: Number(keepsAll) },
    DESCRIPTOR_WORDS: (LAYER_BYTES * descriptors.length) / protocol.busBytes,
    TIMEOUT: patienceForLayers(protocol, descriptors, manner),
  };
  const lines = Object.entries(settings).map(([key, value]) => `#define ${key} ${value}`);
  return [...textOfLines([`#include "../${modelPaths(name).header}"`, ...lines])].join('');
}

/** A layer's cycles go from the fetch of its first descriptor to that of the next layer's, or to the interrupt. */
function measured({ protocol, program }: Job, constants: number, output: string, total: number): Ran['inference'] {
  const startOf = (descriptor: number): number => {
    const found = new RegExp(
      `^FETCH ${(constants + LAYER_BYTES * descriptor).toString(16).padStart(8, '0')} (\\d+)$`,
      'm',
    ).exec(output);
    return descriptor === 0 ? 0 : descriptor === program.descriptors.length ? total : Number(found?.[1]);
  };
  const layers = program.steps.map((step) =>
    layerFigures(step, protocol, startOf(step.first + step.descriptors) - startOf(step.first)),
  );
  return { ...totalFigures(layers, protocol), layers };
}

async function runIn(job: Job, simulator: Simulator, folder: string): Promise<Ran> {
  const { core, protocol, program, samples, manner, keepsAll, onProgress } = job;
  const { network, arena, descriptors } = program;
  const image = new MemoryImage(protocol.busBytes, new Random(DEFAULT_SEED), false);
  const [constants, buffer] = [image.room(program.constants.length, ALIGNMENT), image.room(arena.bytes, ALIGNMENT)];
  image.result(buffer, new Uint8Array(arena.bytes));
  onProgress?.(`Building for ${simulator.name}`);
  const host = await buildHost(core, protocol, {
    ...{ simulator, folder, rtl: coreRtl(core), memoryBytes: Math.max(LEAST_MEMORY, image.bytes.length) },
    main: readPackageFile('sim', 'host', 'infer.c'),
    sources: {
      ...modelFiles(core.top.name, buildOf(protocol), program),
      'host/job.h': jobHeader(job, constants, buffer),
    },
  });
  await writeWhole(join(folder, 'inputs.bin'), Buffer.from(samples.values.buffer));
  const beats =
    samples.count * descriptors.reduce((total, { m, n, tileCols }) => total + m * Math.ceil(n / tileCols), 0);
  const onBeats = (done: number): void => onProgress?.(`Running in ${simulator.name}`, Math.min(done, beats), beats);
  const { cycles, output } = await host({ image, manner, onBeats });

  const [outputs, buffers] = [
    await readWhole(join(folder, 'outputs.bin')),
    await readWhole(join(folder, 'buffers.bin')),
  ];
  const last = at(network.tensors, network.output);
  const results: Record<string, CompactResults> = {
    y: network.givesFloats ? floatResults(outputs, last) : int8Results(outputs, 0, sizeOf(last), last),
  };
  for (const layer of keepsAll ? keptLayers(network) : []) {
    const tensor = at(network.tensors, layer.output);
    results[nameOf(layer)] = isDrivers(network, layer)
      ? int8Results(outputs, 0, sizeOf(tensor), tensor)
      : int8Results(buffers, at(arena.offsets, layer.output), arena.bytes, tensor);
  }
  return {
    results,
    cycles: cycles.reduce((total, some) => total + some),
    inference: measured(job, constants, output, at(cycles, 0)),
  };
}

/** A softmax and the reshapes after it are never in the buffer. */
function isDrivers({ layers }: Network, { number }: Network['layers'][number]): boolean {
  return layers.some((layer) => layer.operator === 'SOFTMAX' && layer.number <= number);
}

/** Those whose int8 values the program gets to see. */
function keptLayers(network: Network): Network['layers'] {
  return network.layers.filter((layer) => !(network.givesFloats && isDrivers(network, layer)));
}

export function throughModel(
  core: Target,
  protocol: MemoryProtocol,
  network: Network,
  manner: Manner,
  options: RunOptions,
): Runnable {
  const [samples, keepsAll] = [samplesOf(network, options.inputs), options.layers !== undefined];
  const program = compile(network, protocol, keepsAll);
  requireSimulable(inferenceBytes(program), "the model's constants and activations");
  if (keepsAll) requireSimulable(samples.count * program.arena.bytes, 'the layers of these samples');
  const job = { core, protocol, program, samples, manner, keepsAll, onProgress: options.onProgress };
  return {
    ...{ core, notes: samples.notes, outputs: ['y'], samples: samples.count, tiles: samples.count * tilesIn(program) },
    layers: keepsAll ? keptLayers(network).map(nameOf) : [],
    runIn: (simulator) => inScratchFolder((folder) => runIn(job, simulator, folder)),
  };
}
