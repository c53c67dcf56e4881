// Convolutions, dense layers and pools are all one thing to the accelerator: a window that moves over an image.
import { at, count, groupBy } from '../base/index.js';
import type { Geometry } from '../accelerator/index.js';
import { axesOf, channelsOf, inputOf, limitsOf, scaleOf, scalesOf, sizeOf } from '../network/index.js';
import type { Axis, Convolution, Dense, Network, Pool } from '../network/index.js';
import { channelTable, type Channel } from './task.js';

/** The windows along one axis. */
export interface Way extends Omit<Axis, 'before'> {
  /** Where the first starts, which is negative in the padding. */
  readonly start: number;
  /** From one pixel to the next, in memory. */
  readonly inBytes: number;
  readonly outBytes: number;
}

export interface Windowed {
  readonly down: Way;
  readonly across: Way;
  /** The offsets of the image and of the first output. */
  readonly a: number;
  readonly c: number;
  readonly channels: number;
  readonly filters: number;
  /** Each channel has its own filters, and they read no other. */
  readonly isDepthwise: boolean;
  /** A function of the tap, counted row by row, the channel and the filter. A pool has one weight for all. */
  readonly weight: number | ((tap: number, channel: number, filter: number) => number);
  readonly constants: Uint8Array;
  readonly fields: Readonly<Record<'pad' | 'zero' | 'min' | 'max' | 'isMaximum', number>>;
}

type Places = readonly number[];

/** So many of the outputs along an axis, from the one at `first`. */
export function partOf(way: Way, first: number, outputs: number): Way {
  return { ...way, start: way.start + first * way.stride, outputs };
}

function frameOf(
  network: Network,
  layer: Convolution | Dense | Pool,
  places: Places,
): Pick<Windowed, 'down' | 'across' | 'a' | 'c' | 'channels' | 'filters'> {
  const [x, y] = [inputOf(network, layer), at(network.tensors, layer.output)];
  const [filters, pixels] = [channelsOf(y), sizeOf(y) / channelsOf(y)];
  const isDense = layer.operator === 'FULLY_CONNECTED';
  const channels = isDense ? sizeOf(x) / pixels : channelsOf(x);
  const [down, across] = isDense
    ? axesOf({ shape: [1, pixels, 1] }, { kernel: [1, 1], stride: [1, 1], padding: 'valid' })
    : axesOf(x, layer);
  const way = ({ before, ...axis }: Axis, inBytes: number, outBytes: number): Way => ({
    ...axis,
    start: 0 - before,
    inBytes,
    outBytes,
  });
  return {
    ...{ down: way(down, across.size * channels, across.outputs * filters), across: way(across, channels, filters) },
    ...{ a: at(places, at(layer.inputs, 0)), c: at(places, layer.output), channels, filters },
  };
}

/** The array multiplies stored values, and padding is the input's zero point. Each bias takes that zero point out again. */
export function convolutionsOf(
  network: Network,
  layer: Convolution | Dense,
  places: Places,
  { cols }: Geometry,
): Windowed[] {
  const [frame, { weights }, x, y] = [
    frameOf(network, layer, places),
    layer,
    inputOf(network, layer),
    at(network.tensors, layer.output),
  ];
  const [{ channels, filters }, terms, isDepthwise] = [
    frame,
    weights.length / frame.filters,
    layer.operator === 'DEPTHWISE_CONV_2D',
  ];
  const termOf = (term: number, filter: number): number =>
    weights[isDepthwise ? term * filters + filter : filter * terms + term] ?? 0;
  const entries = scalesOf(network, layer).map((scale, filter): Channel => {
    let sum = 0;
    for (let term = 0; term < terms; term++) sum += termOf(term, filter);
    return { ...scale, bias: (layer.bias[filter] ?? 0) - x.zero * sum };
  });
  const [fields, each] = [{ pad: x.zero, zero: y.zero, ...limitsOf(layer, y), isMaximum: 0 }, filters / channels];
  if (!isDepthwise || (channels > 1 && each <= cols)) {
    const weight: Windowed['weight'] = (tap, channel, filter) =>
      termOf(isDepthwise ? tap : tap * channels + channel, filter);
    return [{ ...frame, isDepthwise, weight, constants: channelTable(entries), fields }];
  }
  // One channel's filters fill the array, so each channel is a convolution of its own.
  return count(channels).map((channel) => ({
    ...{
      ...frame,
      a: frame.a + channel,
      c: frame.c + channel * each,
      channels: 1,
      filters: each,
      isDepthwise: false,
      fields,
    },
    weight: (tap, _, filter) => termOf(tap, channel * each + filter),
    constants: channelTable(entries.slice(channel * each, (channel + 1) * each)),
  }));
}

/** The runs of outputs whose windows have equally many taps in the image. */
function runsOf(way: Way): { readonly first: number; readonly outputs: number; readonly taps: number }[] {
  const tapsOf = (output: number): number => {
    const start = way.start + output * way.stride;
    return Math.min(way.size, start + way.kernel) - Math.max(0, start);
  };
  let run = 0;
  const runs = groupBy(count(way.outputs), (output) => (run += Number(tapsOf(output) !== tapsOf(output - 1))));
  return [...runs.values()].map((outputs) => ({
    first: at(outputs, 0),
    outputs: outputs.length,
    taps: tapsOf(at(outputs, 0)),
  }));
}

/** With sums so many times too large, the first of the scale's two roundings cannot carry a mean over a tie. */
const MEAN_WEIGHT = 4;

/** A mean is a sum with a scale, which is another at the edges. So each rectangle of one scale is a pool of its own. */
export function poolsOf(network: Network, layer: Pool, places: Places): Windowed[] {
  const [frame, limits] = [frameOf(network, layer, places), limitsOf(layer, at(network.tensors, layer.output))];
  const pool = (weight: number, divisor: number, pad: number, isMaximum: number): Windowed => ({
    ...{ ...frame, isDepthwise: true, weight, fields: { pad, zero: 0, ...limits, isMaximum } },
    constants: channelTable(count(frame.filters).map(() => ({ bias: 0, ...scaleOf(1 / divisor) }))),
  });
  if (layer.operator === 'MAX_POOL_2D') return [pool(1, 1, -128, 1)];
  const { down, across, c } = frame;
  return runsOf(down).flatMap((rows) =>
    runsOf(across).map((columns) => ({
      ...pool(MEAN_WEIGHT, MEAN_WEIGHT * rows.taps * columns.taps, 0, 0),
      ...{ down: partOf(down, rows.first, rows.outputs), across: partOf(across, columns.first, columns.outputs) },
      c: c + rows.first * down.outBytes + columns.first * across.outBytes,
    })),
  );
}
