import { at, product } from '../base/index.js';

/** An int8 tensor that passes between layers. A stored q stands for scale · (q − zero). Images are [1, height, width, channels]. */
export interface Activation {
  readonly shape: readonly number[];
  readonly scale: number;
  readonly zero: number;
}

/** Down, then across. */
export type Pair = readonly [number, number];

export interface Window {
  readonly kernel: Pair;
  readonly stride: Pair;
  readonly padding: 'same' | 'valid';
}

export interface Weighted {
  /** In the order of the file. */
  readonly weights: Int8Array;
  /** One of each for every output channel. */
  readonly weightScales: readonly number[];
  readonly bias: Int32Array;
}

interface Common {
  /** Its place among the file's operators. */
  readonly number: number;
  /** Places among the network's tensors. */
  readonly inputs: readonly number[];
  readonly output: number;
  readonly activation: 'none' | 'relu' | 'relu6';
}

export type Convolution = Common & Window & Weighted & { readonly operator: 'CONV_2D' | 'DEPTHWISE_CONV_2D' };
export type Dense = Common & Weighted & { readonly operator: 'FULLY_CONNECTED' };
export type Pool = Common & Window & { readonly operator: 'MAX_POOL_2D' | 'AVERAGE_POOL_2D' };
export type Addition = Common & { readonly operator: 'ADD' };
export type Softmax = Common & { readonly operator: 'SOFTMAX'; readonly beta: number };
export type Layer = Convolution | Dense | Pool | Addition | Softmax | (Common & { readonly operator: 'RESHAPE' });

export interface Network {
  /** A name in C. */
  readonly name: string;
  /** The file, for messages. */
  readonly source: string;
  readonly tensors: readonly Activation[];
  /** Each comes after those that it reads. Only reshapes follow a softmax. */
  readonly layers: readonly Layer[];
  readonly input: number;
  readonly output: number;
  /** The model quantises its input from floats, or turns its output into floats. */
  readonly takesFloats: boolean;
  readonly givesFloats: boolean;
}

export function sizeOf({ shape }: Activation): number {
  return product(shape);
}

export function channelsOf({ shape }: Activation): number {
  return shape.at(-1) ?? 1;
}

export function inputOf({ tensors }: Pick<Network, 'tensors'>, layer: Layer, which: number = 0): Activation {
  return at(tensors, at(layer.inputs, which));
}

/** The name of a layer's output, as in a file of all of them. */
export function nameOf({ number }: Pick<Layer, 'number'>): string {
  return `op${String(number).padStart(2, '0')}`;
}

/** A window's way along one axis of an image. */
export interface Axis {
  readonly size: number;
  readonly kernel: number;
  readonly stride: number;
  /** The padding before the image, and the number of windows. */
  readonly before: number;
  readonly outputs: number;
}

export function axesOf(
  { shape }: Pick<Activation, 'shape'>,
  { kernel: kernels, stride: strides, padding }: Window,
): readonly [Axis, Axis] {
  const along = (axis: number): Axis => {
    const [size, kernel, stride] = [at(shape, 1 + axis), at(kernels, axis), at(strides, axis)];
    const outputs = Math.ceil((padding === 'same' ? size : size - kernel + 1) / stride);
    const before = Math.floor(Math.max((outputs - 1) * stride + kernel - size, 0) / 2);
    return { size, kernel, stride, before, outputs };
  };
  return [along(0), along(1)];
}

/** The least and the greatest value that a layer's activation lets through. */
export function limitsOf({ activation }: Layer, { scale, zero }: Activation): Record<'min' | 'max', number> {
  const max = activation === 'relu6' ? Math.min(127, zero + Math.round(Math.fround(6 / scale))) : 127;
  return { min: activation === 'none' ? -128 : zero, max };
}

export function multiplyAddsOf({ tensors }: Network, layer: Layer): number {
  const output = at(tensors, layer.output);
  return 'weights' in layer ? (sizeOf(output) * layer.weights.length) / channelsOf(output) : 0;
}

/** The tensor whose greatest element is the top class: the output, or what a softmax is given. */
export function scoresOf({ layers, output }: Network): number {
  return layers.find(({ operator }) => operator === 'SOFTMAX')?.inputs[0] ?? output;
}
