// Trains the example network, which reads a noisy seven-segment digit, and quantises it to int8.
import { tfliteOf } from './tflite-writer.js';

const [HEIGHT, WIDTH, FILTERS, CLASSES] = [10, 8, 8, 10];
const [STEPS, RATE] = [20_000, 0.02];

/** The segments a to g as top, left, height and width, and those that each digit lights. */
const SEGMENTS = {
  a: [0, 0, 1, 4],
  b: [0, 3, 4, 1],
  c: [3, 3, 4, 1],
  d: [6, 0, 1, 4],
  e: [3, 0, 4, 1],
  f: [0, 0, 4, 1],
  g: [3, 0, 1, 4],
};
const DIGITS = 'abcdef bc abdeg abcdg bcfg acdfg acdefg abc abcdefg abcdfg'.split(' ');

const range = (length) => Array.from({ length }, (_, place) => place);

/** Park and Miller's generator, from 0 to 1. */
function generator(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** Pixels from 0 to 1. The digit lies anywhere, and may be faint. */
function imageOf(digit, random) {
  const [top, left, light] = [Math.floor(4 * random()), Math.floor(5 * random()), 0.45 + 0.25 * random()];
  const isLit = (y, x) =>
    [...DIGITS[digit]]
      .map((name) => SEGMENTS[name])
      .some(([up, before, height, width]) => y >= up && y < up + height && x >= before && x < before + width);
  return range(HEIGHT * WIDTH).map(
    (pixel) => 0.3 * random() + (isLit(Math.floor(pixel / WIDTH) - top, (pixel % WIDTH) - left) ? light : 0),
  );
}

/** A layer with weights, as a list of [output, input, weight] for each multiply-add. An output's channel is its last axis. */
function weighted(terms, outputs, shape, channels, random) {
  const size = shape.reduce((total, extent) => total * extent);
  const weights = range(size).map(() => (random() - 0.5) * Math.sqrt((12 * channels) / size));
  const bias = range(channels).map(() => 0);
  return {
    ...{ shape, weights, bias },
    forward(x) {
      const y = range(outputs).map((place) => bias[place % channels]);
      for (const [to, from, weight] of terms) y[to] += x[from] * weights[weight];
      return y;
    },
    /** Takes a step of gradient descent, and gives the gradient at its input. */
    learn(x, gradient, rate) {
      const back = x.map(() => 0);
      for (const [to, from, weight] of terms) back[from] += gradient[to] * weights[weight];
      for (const [to, from, weight] of terms) weights[weight] -= rate * gradient[to] * x[from];
      gradient.forEach((slope, place) => (bias[place % channels] -= rate * slope));
      return back;
    },
  };
}

/** For a padded window of 3 by 3: each output pixel, filter and tap, with the pixel under that tap. */
function taps(height, width) {
  return range(height * width * FILTERS * 9).flatMap((number) => {
    const [pixel, filter, tap] = [Math.floor(number / (9 * FILTERS)), Math.floor(number / 9) % FILTERS, number % 9];
    const [y, x] = [Math.floor(pixel / width) + Math.floor(tap / 3) - 1, (pixel % width) + (tap % 3) - 1];
    return y >= 0 && y < height && x >= 0 && x < width
      ? { to: pixel * FILTERS + filter, under: y * width + x, filter, tap }
      : [];
  });
}

function untrained(random) {
  const [large, small] = [HEIGHT * WIDTH * FILTERS, (HEIGHT * WIDTH * FILTERS) / 4];
  const convolution = taps(HEIGHT, WIDTH).map(({ to, under, filter, tap }) => [to, under, 9 * filter + tap]);
  const depthwise = taps(HEIGHT / 2, WIDTH / 2).map(({ to, under, filter, tap }) => [
    to,
    under * FILTERS + filter,
    tap * FILTERS + filter,
  ]);
  const dense = range(CLASSES * small).map((weight) => [Math.floor(weight / small), weight % small, weight]);
  return {
    convolution: weighted(convolution, large, [FILTERS, 3, 3, 1], FILTERS, random),
    depthwise: weighted(depthwise, small, [1, 3, 3, FILTERS], FILTERS, random),
    dense: weighted(dense, CLASSES, [CLASSES, small], CLASSES, random),
  };
}

function forward({ convolution, depthwise, dense }, image) {
  const features = convolution.forward(image).map((value) => Math.max(0, value));
  const winners = range(features.length / 4).map((place) => {
    const pixel = Math.floor(place / FILTERS);
    const corner =
      (2 * Math.floor(pixel / (WIDTH / 2)) * WIDTH + 2 * (pixel % (WIDTH / 2))) * FILTERS + (place % FILTERS);
    return [0, 1, WIDTH, WIDTH + 1]
      .map((step) => corner + step * FILTERS)
      .reduce((best, one) => (features[one] > features[best] ? one : best));
  });
  const pooled = winners.map((place) => features[place]);
  const mixed = depthwise.forward(pooled);
  const summed = mixed.map((value, place) => Math.max(0, value + pooled[place]));
  return { image, features, winners, pooled, mixed, summed, scores: dense.forward(summed) };
}

function train(layers, random) {
  for (const step of range(STEPS)) {
    const [digit, rate] = [step % CLASSES, RATE * (1 - step / STEPS)];
    const { image, features, winners, pooled, summed, scores } = forward(layers, imageOf(digit, random));
    const powers = scores.map((score) => Math.exp(score - Math.max(...scores)));
    const total = powers.reduce((sum, power) => sum + power);
    const atScores = powers.map((power, place) => power / total - Number(place === digit));
    const atSum = layers.dense.learn(summed, atScores, rate).map((slope, place) => (summed[place] > 0 ? slope : 0));
    const [atPool, atFeatures] = [layers.depthwise.learn(pooled, atSum, rate), features.map(() => 0)];
    winners.forEach((winner, place) => (atFeatures[winner] = features[winner] > 0 ? atPool[place] + atSum[place] : 0));
    layers.convolution.learn(image, atFeatures, rate);
  }
}

/** The weights and the bias of a layer that reads `input`, with a scale for each channel along `axis`. */
function quantised({ shape, weights, bias }, input, axis) {
  const channelOf = (place) => (axis === 0 ? Math.floor((place * bias.length) / weights.length) : place % bias.length);
  const scale = bias.map((_, channel) =>
    Math.fround(Math.max(...weights.filter((_, place) => channelOf(place) === channel).map(Math.abs)) / 127),
  );
  const biasScale = scale.map((one) => one * input.scale);
  return [
    {
      shape,
      scale,
      axis,
      data: Int8Array.from(weights, (weight, place) => Math.round(weight / scale[channelOf(place)])),
    },
    {
      shape: [bias.length],
      type: 'int32',
      scale: biasScale,
      data: Int32Array.from(bias, (one, channel) => Math.round(one / biasScale[channel])),
    },
  ];
}

/** The model's file, and so many int8 images that it has not seen, of the digits 0, 1, 2 and so on. */
export function digitsModel(samples) {
  const random = generator(1);
  const layers = untrained(random);
  train(layers, random);
  const runs = range(200).map((sample) => forward(layers, imageOf(sample % CLASSES, random)));
  const tensor = (name, shape) => {
    const [least, most] = [Math.min, Math.max].map((extreme) =>
      extreme(0, ...runs.map((run) => extreme(...run[name]))),
    );
    const scale = Math.fround((most - least) / 255);
    return { shape: [1, ...shape], scale, zero: Math.round(-128 - least / scale) };
  };
  const half = [HEIGHT / 2, WIDTH / 2, FILTERS];
  const [image, features] = [tensor('image', [HEIGHT, WIDTH, 1]), tensor('features', [HEIGHT, WIDTH, FILTERS])];
  const [pooled, mixed, summed] = [{ ...features, shape: [1, ...half] }, tensor('mixed', half), tensor('summed', half)];
  const scores = tensor('scores', [CLASSES]);
  const operators = [
    {
      operator: 'CONV_2D',
      inputs: [image, ...quantised(layers.convolution, image, 0)],
      output: features,
      activation: 'relu',
    },
    { operator: 'MAX_POOL_2D', inputs: [features], output: pooled, kernel: [2, 2], stride: [2, 2] },
    { operator: 'DEPTHWISE_CONV_2D', inputs: [pooled, ...quantised(layers.depthwise, pooled, 3)], output: mixed },
    { operator: 'ADD', inputs: [mixed, pooled], output: summed, activation: 'relu' },
    { operator: 'FULLY_CONNECTED', inputs: [summed, ...quantised(layers.dense, summed, 0)], output: scores },
    { operator: 'SOFTMAX', inputs: [scores], output: { shape: [1, CLASSES], scale: 1 / 256, zero: -128 } },
  ];
  const stored = (pixel) => Math.min(127, Math.round(pixel / image.scale) + image.zero);
  return {
    file: tfliteOf({ operators }),
    images: range(samples).map((sample) => imageOf(sample % CLASSES, random).map(stored)),
  };
}

/** The files of examples/network. */
export function digitsFiles() {
  const { file, images } = digitsModel(CLASSES);
  return { 'digits.tflite': file, 'images.csv': Buffer.from(images.map((image) => `${image.join()}\n`).join('')) };
}
