// The C files of a model: its constants, and the functions that run it. They hold no text of the user's but its name in C.
import { at, chunks, count } from '../../base/index.js';
import { ALIGNMENT, type Program } from '../../compiler/index.js';
import { channelsOf, inputOf, scoresOf, sizeOf, type Activation } from '../../network/index.js';
import { render } from '../render.js';
import type { Files } from '../rtl.js';

/** The driver's softmax has so many fraction bits, and a factor for each bit of a difference of two scores. */
const [ONE, FACTORS] = [2 ** 30, 8];

export function modelPaths(name: string): Readonly<Record<'header' | 'source', string>> {
  return { header: `driver/${name}_model.h`, source: `driver/${name}_model.c` };
}

function tensorView(tensor: Activation, offset: number): object {
  return {
    ...tensor,
    offset,
    size: sizeOf(tensor),
    shape: tensor.shape.join(' x '),
    scale: `${tensor.scale.toExponential(8)}f`,
  };
}

export function modelFiles(top: string, build: number, { network, arena, constants }: Program): Files {
  const { name, tensors, layers, input, output } = network;
  const softmax = layers.find((layer) => layer.operator === 'SOFTMAX');
  const step = softmax ? softmax.beta * inputOf(network, softmax).scale : 0;
  const view = {
    ...{
      top,
      TOP: top.toUpperCase(),
      name,
      NAME: name.toUpperCase(),
      alignment: ALIGNMENT,
      build: `0x${build.toString(16)}`,
    },
    ...{ arenaBytes: arena.bytes, bufferBytes: arena.bytes + ALIGNMENT - 1, constantBytes: constants.length },
    input: tensorView(at(tensors, input), at(arena.offsets, input)),
    output: tensorView(at(tensors, output), at(arena.offsets, scoresOf(network))),
    classes: softmax ? channelsOf(inputOf(network, softmax)) : 0,
    decays: count(FACTORS)
      .map((bit) => `${softmax ? Math.round(ONE * Math.exp(-step * 2 ** bit)) : 0}u`)
      .join(', '),
    constants: chunks([...constants], 32)
      .map((bytes) => `  ${bytes.join()},`)
      .join('\n'),
  };
  const paths = modelPaths(name);
  return { [paths.header]: render('driver/model.h', view), [paths.source]: render('driver/model.c', view) };
}
