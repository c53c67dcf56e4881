import { basename, extname } from 'node:path';
import { own, readUsersFile, UsageError } from '../../base/index.js';
import type { Network } from '../network.js';
import { graphIn } from './graph.js';
import { QUANTISE, Refusal } from './refusal.js';
import { Damage, Table } from './table.js';

const FROM_KERAS = `Make a .tflite file of it. ${QUANTISE}`;
const FROM_TORCH = 'Make a fully int8 .tflite file of it, with LiteRT Torch or by way of ONNX and onnx2tf.';

/** Models that we know by their names, and do not read. */
const FOREIGN: Readonly<Record<string, readonly [name: string, advice: string]>> = {
  '.onnx': ['an ONNX model', 'Make a fully int8 .tflite file of it, for example with onnx2tf -oiqt.'],
  ...{
    '.h5': ['a Keras model', FROM_KERAS],
    '.keras': ['a Keras model', FROM_KERAS],
    '.pb': ['a TensorFlow graph', FROM_KERAS],
  },
  ...{ '.pt': ['a PyTorch model', FROM_TORCH], '.pth': ['a PyTorch model', FROM_TORCH] },
};

export function isModelFile(path: string): boolean {
  const extension = extname(path).toLowerCase();
  return extension === '.tflite' || own(FOREIGN, extension) !== undefined;
}

/** Every ONNX file starts with the field that has its version. */
function isOnnx([tag, version = 0, next = 0]: Uint8Array): boolean {
  return tag === 0x08 && version > 0 && version < 32 && [0x12, 0x1a, 0x22, 0x28, 0x3a, 0x42].includes(next);
}

function nameInC(path: string): string {
  const word = basename(path, extname(path))
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
    .replace(/^_|_$/g, '')
    .slice(0, 64);
  return /^[a-z]/.test(word) ? word : `model${word && '_'}${word}`;
}

export function parseModel(bytes: Uint8Array, source: string): Network {
  if (Buffer.from(bytes.subarray(4, 8)).toString('latin1') !== 'TFL3') {
    const [name, advice] = own(FOREIGN, isOnnx(bytes) ? '.onnx' : extname(source).toLowerCase()) ?? [];
    if (name !== undefined) throw new UsageError(`${source}: this is ${name}, which is not read. ${advice ?? ''}`);
    throw new UsageError(`${source}: this is not a TensorFlow Lite model, which has "TFL3" in bytes 4 to 7.`);
  }
  let place = source;
  try {
    const graph = graphIn(
      Table.rootOf(bytes),
      (label) => (place = label === undefined ? source : `${source}, ${label}`),
    );
    return { ...graph, name: nameInC(source), source };
  } catch (error) {
    if (error instanceof Refusal) throw new UsageError(`${place}: ${error.message}`);
    if (error instanceof Damage) throw new UsageError(`${place}: the file is damaged, since ${error.message}.`);
    throw error;
  }
}

export function readModel(path: string): Network {
  return parseModel(readUsersFile(path), path);
}
