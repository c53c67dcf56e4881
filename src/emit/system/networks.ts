// Made-up networks for the accelerator.
import { panelOf, type Geometry } from '../../accelerator/index.js';
import { at, count, product, type Random } from '../../base/index.js';
import { axesOf, channelsOf, outputOf, sizeOf } from '../../network/index.js';
import type { Activation, Convolution, Layer, Network, Pair, Pool, Weighted, Window } from '../../network/index.js';
import { randomBytes } from './products.js';

/** A network with one input for it. */
export interface Inference {
  readonly network: Network;
  readonly input: Int8Array;
}

export function randomInput(random: Random, { tensors, input }: Network): Int8Array {
  return randomBytes(random, sizeOf(at(tensors, input)));
}

/** The deviation of a random byte, and the one that leaves most results inside their range. */
const [BYTE, RESULT] = [74, 45];

type Body = { [L in Layer as L['operator']]: Omit<L, 'number' | 'output' | 'activation'> }[Layer['operator']];

/** Adds layers to the last tensor. It runs each at once, and so can choose scales that do not saturate the next. */
class Draft {
  readonly #tensors: Activation[];
  readonly #layers: Layer[] = [];
  readonly #values: Int8Array[];

  constructor(
    private readonly random: Random,
    private readonly geometry: Geometry,
    shape: readonly number[],
  ) {
    this.#tensors = [{ shape, scale: 0.02, zero: random.between(-30, 30) }];
    this.#values = [randomBytes(random, product(shape))];
  }

  get last(): number {
    return this.#tensors.length - 1;
  }

  convolution(operator: Convolution['operator'], kernel: Pair, stride: Pair, filters: number): this {
    const window = this.#window(kernel, stride);
    const terms = product(window.kernel) * (operator === 'CONV_2D' ? channelsOf(this.#input) : 1);
    const [weighted, scale] = this.#weighted(terms, filters);
    return this.#add(
      { operator, inputs: [this.last], ...window, ...weighted },
      { shape: this.#shape(window, filters), scale },
    );
  }

  dense(filters: number): this {
    const [weighted, scale] = this.#weighted(sizeOf(this.#input), filters);
    return this.#add({ operator: 'FULLY_CONNECTED', inputs: [this.last], ...weighted }, { shape: [1, filters], scale });
  }

  pool(operator: Pool['operator'], kernel: Pair, stride: Pair): this {
    const window = this.#window(kernel, stride);
    return this.#add(
      { operator, inputs: [this.last], ...window },
      { ...this.#input, shape: this.#shape(window, channelsOf(this.#input)) },
    );
  }

  addition(other: number): this {
    const { shape, scale } = this.#input;
    return this.#add(
      { operator: 'ADD', inputs: [this.last, other] },
      { shape, scale: scale + at(this.#tensors, other).scale },
    );
  }

  finish(): Inference {
    const ends = { input: 0, output: this.last, takesFloats: false, givesFloats: false };
    const network = {
      name: 'random',
      source: 'a random network',
      tensors: this.#tensors,
      layers: this.#layers,
      ...ends,
    };
    return { network, input: at(this.#values, 0) };
  }

  get #input(): Activation {
    return at(this.#tensors, this.last);
  }

  /** A small block gets a smaller window, since each tap needs a word of its panel. */
  #window([height, width]: Pair, stride: Pair): Window {
    const { words } = panelOf(this.geometry);
    const down = Math.min(height, words);
    return { kernel: [down, Math.min(width, Math.floor(words / down))], stride, padding: 'same' };
  }

  #shape(window: Window, channels: number): number[] {
    return [1, ...axesOf(this.#input, window).map(({ outputs }) => outputs), channels];
  }

  #weighted(terms: number, filters: number): readonly [Weighted, scale: number] {
    const [{ random }, { scale, zero }, values] = [this, this.#input, at(this.#values, this.last)];
    const power = values.reduce((total, value) => total + (value - zero) ** 2, 1) / values.length;
    const spread = Math.ceil(BYTE * Math.sqrt(terms * power));
    const weighted = {
      weights: randomBytes(random, terms * filters),
      weightScales: count(filters).map(() => random.between(50, 150) / (100 * spread)),
      bias: new Int32Array(filters).map(() => random.between(-spread, spread)),
    };
    return [weighted, scale / RESULT];
  }

  #add(body: Body, output: Omit<Activation, 'zero'> & Partial<Activation>): this {
    const tensors = this.#tensors;
    tensors.push({ zero: this.random.between(-30, 30), ...output });
    const activation = this.random.chance(0.25) ? 'relu' : 'none';
    const layer: Layer = { ...body, number: this.#layers.length, output: this.last, activation };
    this.#layers.push(layer);
    this.#values.push(
      outputOf(
        { tensors },
        layer,
        layer.inputs.map((input) => at(this.#values, input)),
      ),
    );
    return this;
  }
}

/** Each kind of layer, with padding, uneven windows, and channels that do not divide the array. */
export function everyLayer(random: Random, geometry: Geometry): Inference {
  const filters = geometry.cols + 1;
  const draft = new Draft(random, geometry, [1, 5, 3, 3]).convolution('CONV_2D', [3, 2], [2, 1], filters);
  const skipped = draft.last;
  return draft
    .convolution('DEPTHWISE_CONV_2D', [2, 3], [1, 1], filters)
    .addition(skipped)
    .pool('MAX_POOL_2D', [2, 2], [1, 2])
    .convolution('DEPTHWISE_CONV_2D', [1, 2], [1, 1], 2 * filters)
    .pool('AVERAGE_POOL_2D', [2, 1], [2, 1])
    .dense(2)
    .finish();
}

/** A convolution and a pool, which are soon over. */
export function twoLayers(random: Random, geometry: Geometry): Inference {
  return new Draft(random, geometry, [1, 3, 2, 1])
    .convolution('CONV_2D', [2, 3], [1, 2], geometry.cols + 1)
    .pool('MAX_POOL_2D', [2, 1], [2, 1])
    .finish();
}

/** A lookup table is read for an addition alone. */
export function oneAddition(random: Random, geometry: Geometry): Inference {
  return new Draft(random, geometry, [1, 3]).addition(0).finish();
}
