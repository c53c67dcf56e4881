// A compiled network in a bench's memory.
import { LAYER_BYTES } from '../../accelerator/index.js';
import { at } from '../../base/index.js';
import { ALIGNMENT, type Program, type Step } from '../../compiler/index.js';
import { infer } from '../../network/index.js';
import type { MemoryImage } from './image.js';

/** What one layer must write. */
export interface Written {
  readonly step: Step;
  /** Of its first descriptor, and of its output. */
  readonly descriptor: number;
  readonly address: number;
  readonly bytes: Uint8Array;
}

export interface PlacedInference {
  readonly constants: number;
  readonly buffer: number;
  /** For each layer that has descriptors. */
  readonly layers: readonly Written[];
}

function unsigned({ buffer, byteOffset, length }: Int8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

/** Puts the constants and the input into an image. The caller says when each layer's output may be written. */
export function placeInference(image: MemoryImage, program: Program, input: Int8Array): PlacedInference {
  const { network, arena, steps } = program;
  const [constants, buffer] = [image.room(program.constants.length, ALIGNMENT), image.allocate(arena.bytes, ALIGNMENT)];
  const [values, addressOf] = [infer(network, input), (tensor: number): number => buffer + at(arena.offsets, tensor)];
  image.write(constants, program.constants);
  image.operand(addressOf(network.input), unsigned(input));
  const layers = steps
    .filter(({ descriptors }) => descriptors > 0)
    .map((step) => ({
      step,
      descriptor: constants + LAYER_BYTES * step.first,
      address: addressOf(step.layer.output),
      bytes: unsigned(at(values, step.layer.output)),
    }));
  return { constants, buffer, layers };
}

/** More than that takes, with the gaps before each part. */
export function inferenceBytes({ constants, arena }: Program): number {
  return constants.length + arena.bytes + 8 * ALIGNMENT;
}
