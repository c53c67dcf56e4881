// For each operator that we run, its options and the shapes that it must have.
import { at, type Dictionary } from '../../base/index.js';
import { axesOf, channelsOf, sizeOf, type Activation, type Layer, type Pair, type Window } from '../network.js';
import { FIX_BATCH, Refusal } from './refusal.js';
import { ACTIVATIONS, OPERATOR, OPTIONS, WINDOW } from './schema.js';
import { Damage, type Table } from './table.js';
import { asBias, asWeights, type FileTensor } from './tensors.js';

/** An operator in the file, whose first input and whose output are int8. */
export interface Operation {
  readonly table: Table;
  readonly common: Pick<Layer, 'number' | 'inputs' | 'output'>;
  readonly x: Activation;
  readonly y: Activation;
  /** A further input as it is in the file, unless it is left out. */
  operand(which: number): FileTensor | undefined;
  /** The same as the output of an earlier layer, with its place in the network. */
  activation(which: number): readonly [number, Activation];
}

function optionsOf({ table }: Operation, { type }: { readonly type: number }): Table | undefined {
  const given = table.scalar(OPERATOR.optionsType, 'int8');
  if (given !== type && given !== 0) throw new Damage("its options are another operator's");
  return given === 0 ? undefined : table.table(OPERATOR.options);
}

function activationIn(options: Table | undefined, field: number): Layer['activation'] {
  const code = options?.scalar(field, 'int8') ?? 0;
  const name = ACTIVATIONS[code] ?? String(code);
  const known = (['none', 'relu', 'relu6'] as const).find((one) => one === name.toLowerCase());
  if (known) return known;
  throw new Refusal(`its fused activation ${name} is not run here. Train with ReLU, ReLU6 or none.`);
}

function pairIn(options: Table | undefined, [down, across]: Pair, fallback: number = 0): Pair {
  return [options?.scalar(down, 'int32', fallback) ?? fallback, options?.scalar(across, 'int32', fallback) ?? fallback];
}

function requireShape({ shape }: Activation, wanted: readonly number[]): void {
  if (shape.join() !== wanted.join())
    throw new Damage(`its output is ${shape.join('×')}, and must be ${wanted.join('×')}`);
}

function windowIn({ x, y }: Operation, options: Table | undefined, kernel: Pair, filters: number): Window {
  const [stride, padding] = [
    pairIn(options, WINDOW.stride),
    (['same', 'valid'] as const)[options?.scalar(WINDOW.padding, 'int8') ?? 0],
  ];
  if (x.shape.length !== 4) throw new Damage(`its input is ${x.shape.join('×')}, which is no image`);
  if (x.shape[0] !== 1) throw new Refusal(`its input is a batch of ${at(x.shape, 0)} images. ${FIX_BATCH}`);
  if (!padding || Math.min(...kernel, ...stride) < 1)
    throw new Damage(
      `it has a window of ${kernel.join('×')}, strides of ${stride.join('×')} and ${padding ?? 'unknown'} padding`,
    );
  const window = { kernel, stride, padding };
  requireShape(y, [1, ...axesOf(x, window).map(({ outputs }) => outputs), filters]);
  return window;
}

function weightsOf(operation: Operation): FileTensor {
  const weights = operation.operand(1);
  if (!weights) throw new Damage('it has no weights');
  return weights;
}

function convolution(operator: 'CONV_2D' | 'DEPTHWISE_CONV_2D', operation: Operation): Layer {
  const [fields, tensor, isDepthwise] = [OPTIONS[operator], weightsOf(operation), operator === 'DEPTHWISE_CONV_2D'];
  const [options, weights] = [optionsOf(operation, fields), asWeights(tensor, 4, isDepthwise ? 3 : 0)];
  const [[first, height, width, last], channels] = [
    tensor.shape as [number, number, number, number],
    channelsOf(operation.x),
  ];
  const [dilation, filters] = [pairIn(options, fields.dilation, 1), isDepthwise ? last : first];
  if (dilation.some((factor) => factor !== 1))
    throw new Refusal(
      `its dilation of ${dilation.join('×')} is not run here. Use a larger kernel with zeros between its weights.`,
    );
  if (!isDepthwise && last < channels && channels % last === 0)
    throw new Refusal(`its ${channels / last} groups are not run here. Use groups=1, or a depthwise convolution.`);
  if (isDepthwise ? first !== 1 || last % channels !== 0 : last !== channels)
    throw new Damage(`weights of ${tensor.shape.join('×')} do not suit ${channels} channels`);
  return {
    ...{ ...operation.common, operator, activation: activationIn(options, fields.activation) },
    ...{
      ...windowIn(operation, options, [height, width], filters),
      ...weights,
      bias: asBias(operation.operand(2), filters),
    },
  };
}

function dense(operation: Operation): Layer {
  const [{ x, y, common }, fields, tensor] = [operation, OPTIONS.FULLY_CONNECTED, weightsOf(operation)];
  const [options, weights, [filters = 1, depth = 1]] = [
    optionsOf(operation, fields),
    asWeights(tensor, 2, 0),
    tensor.shape,
  ];
  if (options?.scalar(fields.weightsFormat, 'int8'))
    throw new Refusal('its weights_format is not the default. Convert it again without shuffled weights.');
  if (channelsOf(y) !== filters || sizeOf(x) * filters !== sizeOf(y) * depth)
    throw new Damage(`weights of ${tensor.shape.join('×')} do not take ${x.shape.join('×')} to ${y.shape.join('×')}`);
  const [activation, bias] = [activationIn(options, fields.activation), asBias(operation.operand(2), filters)];
  return { ...common, operator: 'FULLY_CONNECTED', activation, ...weights, bias };
}

function pool(operator: 'MAX_POOL_2D' | 'AVERAGE_POOL_2D', operation: Operation): Layer {
  const options = optionsOf(operation, OPTIONS.POOL);
  const window = windowIn(operation, options, pairIn(options, OPTIONS.POOL.kernel), channelsOf(operation.x));
  return { ...operation.common, operator, activation: activationIn(options, OPTIONS.POOL.activation), ...window };
}

function addition(operation: Operation): Layer {
  const [{ x, y, common }, [place, other]] = [operation, operation.activation(1)];
  if (sizeOf(x) !== sizeOf(y) || sizeOf(other) !== sizeOf(y))
    throw new Refusal(
      `it broadcasts ${x.shape.join('×')} against ${other.shape.join('×')}, which is not run here. Add tensors of one shape.`,
    );
  const activation = activationIn(optionsOf(operation, OPTIONS.ADD), OPTIONS.ADD.activation);
  return { ...common, operator: 'ADD', inputs: [...common.inputs, place], activation };
}

function reshape({ x, y, common }: Operation): Layer {
  if (sizeOf(x) !== sizeOf(y)) throw new Damage(`it makes ${y.shape.join('×')} of ${x.shape.join('×')}`);
  return { ...common, operator: 'RESHAPE', activation: 'none' };
}

function softmax(operation: Operation): Layer {
  const [{ x, y, common }, beta] = [
    operation,
    optionsOf(operation, OPTIONS.SOFTMAX)?.scalar(OPTIONS.SOFTMAX.beta, 'float32') ?? 0,
  ];
  requireShape(y, x.shape);
  if (!(beta >= 0 && beta < Infinity) || y.zero !== -128 || Math.abs(256 * y.scale - 1) > 1e-3)
    throw new Damage(`it has a beta of ${beta}, and an output with the scale ${y.scale} and the zero point ${y.zero}`);
  return { ...common, operator: 'SOFTMAX', activation: 'none', beta };
}

export const LAYERS: Dictionary<(operation: Operation) => Layer> = {
  CONV_2D: (operation) => convolution('CONV_2D', operation),
  DEPTHWISE_CONV_2D: (operation) => convolution('DEPTHWISE_CONV_2D', operation),
  FULLY_CONNECTED: dense,
  MAX_POOL_2D: (operation) => pool('MAX_POOL_2D', operation),
  AVERAGE_POOL_2D: (operation) => pool('AVERAGE_POOL_2D', operation),
  ADD: addition,
  RESHAPE: reshape,
  SQUEEZE: reshape,
  EXPAND_DIMS: reshape,
  SOFTMAX: softmax,
};
