// Models as lists of operators for the writer, and what they must give. The loops here share nothing with the product's own.
import { join } from 'node:path';
import { tfliteOf } from '../../scripts/models/tflite-writer.js';
import { rescaled } from './accelerator.js';
import { fileIn, root, scratch } from './helpers.js';

export const DIGITS = join(root, 'examples/network/digits.tflite');
export const IMAGES = join(root, 'examples/network/images.csv');

export const sizeOf = ({ shape }) => shape.reduce((total, extent) => total * extent, 1);
export const modelFile = (model, name = 'model.tflite') => fileIn(scratch(), name, tfliteOf(model));
export const bytesOf = (random, length) => new Int8Array(length).map(() => random.word());

function scale(value, real) {
  if (real === 0) return 0;
  let shift = Math.floor(Math.log2(real)) + 1;
  let multiplier = Math.floor((real / 2 ** shift) * 2 ** 31 + 0.5);
  if (multiplier === 2 ** 31) [multiplier, shift] = [2 ** 30, shift + 1];
  return shift < -31 ? 0 : Number(rescaled(BigInt(value), multiplier, shift));
}

const outputsAlong = (size, kernel, stride, padding) =>
  padding === 'same' ? Math.ceil(size / stride) : Math.floor((size - kernel) / stride) + 1;

/** For an output at y and x, each [ky, kx, pixel] of its window that is in the image. */
function windowOf({ inputs: [{ shape }], output, stride, padding }, kernel, y, x) {
  const [top, left] = [y, x].map((place, axis) => {
    const total = Math.max((output.shape[axis + 1] - 1) * stride[axis] + kernel[axis] - shape[axis + 1], 0);
    return place * stride[axis] - (padding === 'same' ? total >> 1 : 0);
  });
  const taps = [];
  for (let ky = 0; ky < kernel[0]; ky++)
    for (let kx = 0; kx < kernel[1]; kx++)
      if (top + ky >= 0 && top + ky < shape[1] && left + kx >= 0 && left + kx < shape[2])
        taps.push([ky, kx, (top + ky) * shape[2] + left + kx]);
  return taps;
}

function valueOf(layer, [x, other], place) {
  const { operator, inputs, output } = layer;
  const [[from, weights, bias], filters] = [inputs, output.shape.at(-1)];
  const [pixel, filter, channels] = [Math.floor(place / filters), place % filters, from.shape.at(-1)];
  const taps = (kernel) => windowOf(layer, kernel, Math.floor(pixel / output.shape[2]), pixel % output.shape[2]);
  if (operator === 'RESHAPE') return x[place];
  if (operator === 'SOFTMAX') {
    const powers = Array.from(x.slice(pixel * filters, (pixel + 1) * filters), (q) =>
      Math.exp(layer.beta * from.scale * q),
    );
    return Math.round((256 * powers[filter]) / powers.reduce((sum, power) => sum + power)) - 128;
  }
  if (operator === 'ADD') {
    const unit = 2 * Math.max(from.scale, inputs[1].scale);
    const [left, right] = [x, other].map((q, which) =>
      scale((q[place] - inputs[which].zero) * 2 ** 20, inputs[which].scale / unit),
    );
    return output.zero + scale(left + right, unit / (2 ** 20 * output.scale));
  }
  if (operator.endsWith('POOL_2D')) {
    const values = taps(layer.kernel).map(([, , under]) => x[under * channels + filter]);
    const [sum, { length }] = [values.reduce((total, value) => total + value), values];
    return operator === 'MAX_POOL_2D'
      ? Math.max(...values)
      : Math.trunc((2 * sum + Math.sign(sum) * length) / (2 * length));
  }
  let sum = bias?.data[filter] ?? 0;
  const [, height, width] = weights.shape;
  if (operator === 'FULLY_CONNECTED')
    for (let k = 0; k < height; k++) sum += (x[pixel * height + k] - from.zero) * weights.data[filter * height + k];
  else if (operator === 'CONV_2D')
    for (const [ky, kx, under] of taps([height, width]))
      for (let c = 0; c < channels; c++)
        sum +=
          (x[under * channels + c] - from.zero) * weights.data[((filter * height + ky) * width + kx) * channels + c];
  else
    for (const [ky, kx, under] of taps([height, width]))
      sum +=
        (x[under * channels + Math.floor(filter / layer.multiplier)] - from.zero) *
        weights.data[(ky * width + kx) * filters + filter];
  return output.zero + scale(sum, (from.scale * weights.scale[filter % weights.scale.length]) / output.scale);
}

/** Each operator's output for one input. */
export function plainLayers(operators, input) {
  const values = new Map([[operators[0].inputs[0], input]]);
  return operators.map((layer) => {
    const { output, activation = 'none' } = layer;
    const [least, most] = [
      activation === 'none' ? -128 : output.zero,
      activation === 'relu6' ? output.zero + Math.round(6 / output.scale) : 127,
    ];
    const given = layer.inputs.map((tensor) => values.get(tensor));
    values.set(
      output,
      Array.from(
        { length: sizeOf(output) },
        (_, place) => Math.min(127, most, Math.max(least, valueOf(layer, given, place))) + 0,
      ),
    );
    return values.get(output);
  });
}

/** Builds a model layer by layer, with random weights and with scales that suit them. */
export class Model {
  operators = [];

  constructor(random, shape) {
    this.random = random;
    this.last = this.input = this.tensor(shape, 0.05);
  }

  tensor(shape, scale) {
    return {
      shape,
      scale: Math.fround((scale * this.random.between(70, 140)) / 100),
      zero: this.random.between(-60, 40),
    };
  }

  add(operator, inputs, output, options = {}) {
    this.operators.push({ operator, inputs: [this.last, ...inputs], output, ...options });
    this.last = output;
    return this;
  }

  shapeAfter({ kernel, stride, padding }, channels) {
    return [
      1,
      ...[0, 1].map((axis) => outputsAlong(this.last.shape[axis + 1], kernel[axis], stride[axis], padding)),
      channels,
    ];
  }

  /** Its scales are for each channel or for all, and its bias may be missing. */
  weighted(operator, shape, axis, outputShape, options) {
    const [{ random }, filters] = [this, shape[axis]];
    const spread = Math.round(4000 * Math.sqrt(sizeOf({ shape }) / filters));
    const scales = Array.from({ length: random.chance(0.3) ? 1 : filters }, () =>
      Math.fround(random.between(20, 60) / spread),
    );
    const weights = { shape, axis, scale: scales, data: bytesOf(random, sizeOf({ shape })) };
    const bias = {
      shape: [filters],
      type: 'int32',
      data: new Int32Array(filters).map(() => random.between(-spread, spread)),
    };
    const inputs = random.pick([[weights], [weights, undefined], [weights, bias], [weights, bias]]);
    return this.add(operator, inputs, this.tensor(outputShape, this.last.scale), options);
  }

  convolution(filters, options) {
    const shape = [filters, ...options.kernel, this.last.shape[3]];
    return this.weighted('CONV_2D', shape, 0, this.shapeAfter(options, filters), options);
  }

  depthwise(multiplier, options) {
    const filters = multiplier * this.last.shape[3];
    return this.weighted('DEPTHWISE_CONV_2D', [1, ...options.kernel, filters], 3, this.shapeAfter(options, filters), {
      ...options,
      multiplier,
    });
  }

  /** Over all of its input, or over each run of `depth`. */
  dense(filters, options = {}, depth = sizeOf(this.last)) {
    return this.weighted('FULLY_CONNECTED', [filters, depth], 0, [sizeOf(this.last) / depth, filters], options);
  }

  pool(operator, options) {
    return this.add(operator, [], { ...this.last, shape: this.shapeAfter(options, this.last.shape[3]) }, options);
  }

  addition(other, options) {
    return this.add('ADD', [other], this.tensor(other.shape, other.scale + this.last.scale), options);
  }

  softmax(beta = 1) {
    return this.add('SOFTMAX', [], { shape: this.last.shape, scale: 1 / 256, zero: -128 }, { beta });
  }
}

/** A network of every kind of layer in any order, whose windows have at most so many taps. */
export function randomModel(random, mostTaps) {
  const upTo = (most) => random.between(1, most);
  const model = new Model(random, [1, 3 + upTo(14), 1 + upTo(20), random.pick([1, 2, 3, 7, 19])]);
  const activation = () => random.pick(['none', 'none', 'relu', 'relu6']);
  const windowOf = (keepsSize) => {
    const [, height, width] = model.last.shape;
    const padding = keepsSize || random.chance(0.7) ? 'same' : 'valid';
    const down = upTo(Math.min(6, mostTaps, padding === 'same' ? 6 : height));
    const kernel = [down, upTo(Math.min(6, Math.floor(mostTaps / down), padding === 'same' ? 6 : width))];
    return {
      kernel,
      padding,
      stride: [0, 1].map(() => (keepsSize ? 1 : random.pick([1, 1, 1, 2, 3]))),
      activation: activation(),
    };
  };
  const layers = [
    () => model.convolution(upTo(21), windowOf()),
    () => model.convolution(upTo(21), { ...windowOf(), kernel: [1, 1] }),
    () => model.depthwise(model.last.shape[3] > 12 ? upTo(2) : random.pick([1, 2, 3, 9]), windowOf()),
    () => model.pool('MAX_POOL_2D', windowOf()),
    () => model.pool('AVERAGE_POOL_2D', windowOf()),
    (skipped = model.last) => model.depthwise(1, windowOf(true)).addition(skipped, { activation: activation() }),
  ];
  while (layers.length > 0) layers.splice(upTo(layers.length) - 1, 1)[0]();
  const [, height, width, channels] = model.last.shape;
  if (height * width <= mostTaps && random.chance(0.5))
    model.pool(random.pick(['MAX_POOL_2D', 'AVERAGE_POOL_2D']), {
      kernel: [height, width],
      stride: [1, 1],
      padding: 'valid',
    });
  if (random.chance(0.5)) model.add('RESHAPE', [], { ...model.last, shape: [1, sizeOf(model.last)] });
  model.dense(1 + upTo(11), { activation: activation() }, random.pick([channels, sizeOf(model.last)]));
  return random.chance(0.5) ? model.softmax(random.pick([0.5, 1, 2])) : model;
}
