// A file's tensors, as activations, weights or biases.
import { at, count, product } from '../../base/index.js';
import type { Activation } from '../network.js';
import { QUANTISE, Refusal } from './refusal.js';
import { BUFFER, QUANTISATION, TENSOR, TYPES } from './schema.js';
import { Damage, type Table, type Tables } from './table.js';

const [MOST_AXES, MOST_ELEMENTS] = [8, 2 ** 24 - 1];

export interface FileTensor {
  readonly type: string;
  readonly shape: readonly number[];
  readonly scales: readonly number[];
  readonly zeros: readonly number[];
  /** The axis that the scales are along. */
  readonly axis: number;
  /** Empty unless it is a constant. */
  readonly data: Uint8Array;
}

function dataOf(buffer: Table): Uint8Array {
  // A converter may put the data after the FlatBuffer. An offset of 1 only holds the field's place.
  const offset = buffer.scalar(BUFFER.offset, 'int64');
  return offset > 1 ? buffer.slice(offset, buffer.scalar(BUFFER.size, 'int64')) : buffer.bytes(BUFFER.data);
}

export function tensorIn(table: Table, buffers: Tables): FileTensor {
  const [shape, quantisation] = [table.numbers(TENSOR.shape, 'int32'), table.table(TENSOR.quantisation)];
  const [type, buffer] = [table.scalar(TENSOR.type, 'int8'), table.scalar(TENSOR.buffer, 'int32')];
  if (shape.length > MOST_AXES || shape.some((extent) => extent < 1))
    throw new Damage(`a tensor has the shape [${shape.slice(0, MOST_AXES + 1).join(', ')}]`);
  if (product(shape) > MOST_ELEMENTS)
    throw new Refusal(
      `a tensor of ${shape.join('×')} is over the limit of ${MOST_ELEMENTS} elements. Use a smaller model.`,
    );
  if (table.table(TENSOR.sparsity))
    throw new Refusal('its weights are stored sparse. Convert it without EXPERIMENTAL_SPARSITY.');
  if (quantisation?.scalar(QUANTISATION.detailsType, 'int8'))
    throw new Refusal(`it is quantised in blocks, or in a custom way. ${QUANTISE}`);
  return {
    shape,
    type: TYPES[type] ?? `of type ${type}`,
    scales: quantisation?.numbers(QUANTISATION.scales, 'float32') ?? [],
    zeros: quantisation?.numbers(QUANTISATION.zeros, 'int64') ?? [],
    axis: quantisation?.scalar(QUANTISATION.axis, 'int32') ?? 0,
    data: buffer === 0 ? new Uint8Array(0) : dataOf(buffers.at(buffer)),
  };
}

function requireType({ type }: FileTensor, wanted: string, role: string): void {
  if (type === wanted) return;
  const cause = type.includes('float') ? 'This is a float model, or partly so. ' : '';
  const ends =
    type === 'uint8' ? '\nLeave inference_input_type and inference_output_type as they are, or make them tf.int8.' : '';
  throw new Refusal(`its ${role} ${type}, not ${wanted}. ${cause}${QUANTISE}${ends}`);
}

export function asActivation(tensor: FileTensor, role: string): Activation {
  requireType(tensor, 'int8', `${role} is`);
  const {
    shape,
    scales,
    zeros: [zero = 0],
  } = tensor;
  if (scales.length !== 1) throw new Refusal(`its ${role} has ${scales.length} scales, and needs one. ${QUANTISE}`);
  const scale = at(scales, 0);
  if (!(scale > 0 && scale < Infinity) || zero < -128 || zero > 127)
    throw new Damage(`a tensor has the scale ${scale} and the zero point ${zero}`);
  return { shape, scale, zero };
}

function constantIn({ shape, data }: FileTensor, itemBytes: number, role: string): Uint8Array {
  if (data.length === 0) throw new Refusal(`its ${role} not constant. Freeze the model before it is converted.`);
  if (data.length !== itemBytes * product(shape))
    throw new Damage(`a tensor of ${shape.join('×')} has ${data.length} bytes`);
  return data;
}

/** `axis` is that of the output channels. */
export function asWeights(
  tensor: FileTensor,
  axes: number,
  axis: number,
): { weights: Int8Array; weightScales: number[] } {
  requireType(tensor, 'int8', 'weights are');
  const { shape, scales, zeros } = tensor;
  const [data, filters = 0] = [constantIn(tensor, 1, 'weights are'), shape[axis]];
  if (shape.length !== axes) throw new Damage(`weights of ${shape.join('×')} need ${axes} axes`);
  if (zeros.some((zero) => zero !== 0)) throw new Refusal(`its weights have a zero point that is not 0. ${QUANTISE}`);
  if (scales.length !== 1 && (scales.length !== filters || tensor.axis !== axis))
    throw new Refusal(
      `its weights need one scale, or one for each output channel, and have ${scales.length} along axis ${tensor.axis}. ${QUANTISE}`,
    );
  if (!scales.every((scale) => scale >= 0 && scale < Infinity))
    throw new Damage('some weights have a scale that is negative or no number');
  const weightScales = count(filters).map((filter) => at(scales, filter % scales.length));
  return { weights: new Int8Array(data.buffer, data.byteOffset, data.length), weightScales };
}

/** Its scales follow from the others, so they are not read. Some real models give them along an axis that it lacks. */
export function asBias(tensor: FileTensor | undefined, filters: number): Int32Array {
  if (!tensor) return new Int32Array(filters);
  requireType(tensor, 'int32', 'bias is');
  const data = constantIn(tensor, 4, 'bias is');
  if (data.length !== 4 * filters) throw new Damage(`${data.length / 4} biases are for ${filters} output channels`);
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return new Int32Array(filters).map((_, filter) => view.getInt32(4 * filter, true));
}
