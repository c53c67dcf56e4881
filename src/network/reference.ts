// The golden model of a network: plain loops that know no tile and no descriptor.
import { at, count } from '../base/index.js';
import { axesOf, channelsOf, inputOf, limitsOf, sizeOf } from './network.js';
import type { Activation, Addition, Convolution, Dense, Layer, Network, Pool, Softmax } from './network.js';
import { scaled, scaleOf, type Scale } from './scale.js';

type Tensors = Pick<Network, 'tensors'>;
/** An element of a layer's output, before it is clamped. */
type Element = (place: number) => number;

/** The bits by which both terms of an addition are raised before they are scaled. */
export const ADDITION_SHIFT = 20;

/** For each output channel, what its sum is scaled by. */
export function scalesOf(network: Tensors, layer: Convolution | Dense): Scale[] {
  const [x, y] = [inputOf(network, layer), at(network.tensors, layer.output)];
  return layer.weightScales.map((scale) => scaleOf((x.scale * scale) / y.scale));
}

export function additionScalesOf(
  network: Tensors,
  layer: Addition,
): { readonly terms: readonly Scale[]; readonly sum: Scale } {
  const scales = [0, 1].map((which) => inputOf(network, layer, which).scale);
  const unit = 2 * Math.max(...scales);
  const sum = scaleOf(unit / (2 ** ADDITION_SHIFT * at(network.tensors, layer.output).scale));
  return { terms: scales.map((scale) => scaleOf(scale / unit)), sum };
}

/** Calls `visit` for each tap of an output's window that lies in the image, with the place of that pixel. */
function windows(
  image: Activation,
  layer: Convolution | Pool,
): (pixel: number, visit: (tap: number, under: number) => void) => void {
  const [down, across] = axesOf(image, layer);
  return (pixel, visit) => {
    const top = Math.floor(pixel / across.outputs) * down.stride - down.before;
    const left = (pixel % across.outputs) * across.stride - across.before;
    for (let y = Math.max(top, 0); y < Math.min(top + down.kernel, down.size); y++)
      for (let x = Math.max(left, 0); x < Math.min(left + across.kernel, across.size); x++)
        visit((y - top) * across.kernel + x - left, y * across.size + x);
  };
}

function weighted(network: Tensors, layer: Convolution | Dense, x: Int8Array): Element {
  const [from, to, scales] = [inputOf(network, layer), at(network.tensors, layer.output), scalesOf(network, layer)];
  const [{ weights, bias }, filters, channels] = [layer, channelsOf(to), channelsOf(from)];
  const [depth, eachTap] = [
    weights.length / filters,
    layer.operator === 'FULLY_CONNECTED' ? undefined : windows(from, layer),
  ];
  return (place) => {
    const [pixel, filter] = [Math.floor(place / filters), place % filters];
    let sum = bias[filter] ?? 0;
    const add = (first: number, weight: number, terms: number): void => {
      for (let term = 0; term < terms; term++)
        sum += ((x[first + term] ?? 0) - from.zero) * (weights[weight + term] ?? 0);
    };
    if (!eachTap) add(pixel * depth, filter * depth, depth);
    else if (layer.operator === 'CONV_2D')
      eachTap(pixel, (tap, under) => add(under * channels, filter * depth + tap * channels, channels));
    else
      eachTap(pixel, (tap, under) =>
        add(under * channels + Math.floor((filter * channels) / filters), tap * filters + filter, 1),
      );
    return to.zero + Number(scaled(sum | 0, at(scales, filter)));
  };
}

function pooled(network: Tensors, layer: Pool, x: Int8Array): Element {
  const [channels, eachTap] = [channelsOf(inputOf(network, layer)), windows(inputOf(network, layer), layer)];
  return (place) => {
    let [sum, taps, greatest] = [0, 0, -128];
    eachTap(Math.floor(place / channels), (_, under) => {
      const value = x[under * channels + (place % channels)] ?? 0;
      [sum, taps, greatest] = [sum + value, taps + 1, Math.max(greatest, value)];
    });
    return layer.operator === 'MAX_POOL_2D' ? greatest : Math.sign(sum) * Math.round(Math.abs(sum) / taps);
  };
}

function added(network: Tensors, layer: Addition, inputs: readonly Int8Array[]): Element {
  const [{ terms, sum }, { zero }] = [additionScalesOf(network, layer), at(network.tensors, layer.output)];
  const term = (which: number, place: number): bigint =>
    scaled(
      ((at(inputs, which)[place] ?? 0) - inputOf(network, layer, which).zero) * 2 ** ADDITION_SHIFT,
      at(terms, which),
    );
  return (place) => zero + Number(scaled(Number(term(0, place) + term(1, place)), sum));
}

function softened(network: Tensors, layer: Softmax, x: Int8Array): Element {
  const [from, classes] = [inputOf(network, layer), channelsOf(inputOf(network, layer))];
  const shares = count(x.length / classes).flatMap((row) => {
    const scores = Array.from(x.subarray(row * classes, (row + 1) * classes));
    const greatest = scores.reduce((most, score) => Math.max(most, score));
    const powers = scores.map((score) => Math.exp(layer.beta * from.scale * (score - greatest)));
    const total = powers.reduce((sum, power) => sum + power);
    return powers.map((power) => power / total);
  });
  return (place) => Math.round(256 * at(shares, place)) - 128;
}

function elementOf(network: Tensors, layer: Layer, inputs: readonly Int8Array[]): Element {
  const x = at(inputs, 0);
  switch (layer.operator) {
    case 'CONV_2D':
    case 'DEPTHWISE_CONV_2D':
    case 'FULLY_CONNECTED':
      return weighted(network, layer, x);
    case 'MAX_POOL_2D':
    case 'AVERAGE_POOL_2D':
      return pooled(network, layer, x);
    case 'ADD':
      return added(network, layer, inputs);
    case 'SOFTMAX':
      return softened(network, layer, x);
    case 'RESHAPE':
      return (place) => x[place] ?? 0;
  }
}

export function outputOf(network: Tensors, layer: Layer, inputs: readonly Int8Array[]): Int8Array {
  const [output, element] = [at(network.tensors, layer.output), elementOf(network, layer, inputs)];
  const { min, max } = limitsOf(layer, output);
  return new Int8Array(sizeOf(output)).map((_, place) => Math.min(max, Math.max(min, element(place))));
}

/** Every tensor of one inference, by its place. */
export function infer(network: Network, input: Int8Array): readonly Int8Array[] {
  const values: Int8Array[] = [];
  values[network.input] = input;
  for (const layer of network.layers)
    values[layer.output] = outputOf(
      network,
      layer,
      layer.inputs.map((tensor) => at(values, tensor)),
    );
  return values;
}
