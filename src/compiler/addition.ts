// TensorFlow Lite scales both terms of an addition, rounds each, and scales their sum. The term with the larger scale is only
// shifted, and the other has 256 values, which a table holds. The array puts the two bytes into one sum for the lookup.
import { LOOKUP_SHIFT, TABLE_ENTRIES, type Geometry } from '../accelerator/index.js';
import { at, count, once } from '../base/index.js';
import {
  ADDITION_SHIFT,
  additionScalesOf,
  inputOf,
  limitsOf,
  scaled,
  sizeOf,
  type Addition,
  type Network,
} from '../network/index.js';
import { channelTable, inWords, LOOKUP, MOST_ROWS_OF_TILES, usablePanel, type Task } from './task.js';

/** The window has a line for each term, and two taps on each byte. The sum is the first term less 256 times the second. */
const WEIGHTS = [1, 0, -128, -128];

export function additionTilings(
  network: Network,
  layer: Addition,
  places: readonly number[],
  geometry: Geometry,
): Task[][] {
  const [{ terms, sum }, y, { words, wordBytes }] = [
    additionScalesOf(network, layer),
    at(network.tensors, layer.output),
    usablePanel(geometry),
  ];
  const [small, large] = inputOf(network, layer, 0).scale <= inputOf(network, layer, 1).scale ? [0, 1] : [1, 0];
  const [first, second] = [small, large].map((which) => at(places, at(layer.inputs, which))) as [number, number];
  const table = count(TABLE_ENTRIES).map((byte) => {
    const value = (byte << 24) >> 24;
    const term = scaled((value - inputOf(network, layer, small).zero) * 2 ** ADDITION_SHIFT, at(terms, small));
    return (
      Number(term) - inputOf(network, layer, large).zero * 2 ** (ADDITION_SHIFT - 1) + value * 2 ** LOOKUP_SHIFT + 1
    );
  });
  const step = Math.min(geometry.rows, geometry.cols);
  const constants = Buffer.concat([inWords(table), channelTable(count(step).map(() => ({ bias: 0, ...sum })))]);
  const weights = once(() => Uint8Array.from(WEIGHTS.flatMap((weight) => count(step).map(() => weight))));

  /** So many tiles of `pixels` runs of `run` bytes, from an element on. */
  const task = (from: number, tiles: number, pixels: number, run: number): Task => {
    const [lineBytes, pitch] = [pixels * run, Math.ceil((pixels * run) / wordBytes)];
    return {
      ...{ output: LOOKUP, constants, weights, bStride: step, zero: y.zero, ...limitsOf(layer, y), pad: 0 },
      ...{ m: tiles * pixels, n: run, k: WEIGHTS.length * geometry.rows, run, step, chunk: step, tileCols: step },
      ...{ a: first + from, aStride: second - first, aPixelStride: 0, aTileStride: lineBytes },
      ...{ c: at(places, layer.output) + from, cStride: run, cPixelStride: run, cTileStride: lineBytes },
      ...{ tilePixels: pixels, linePixels: pixels, pixelStep: run, lineStep: 0, tapRows: 2, tapCols: 2, tapStep: 0 },
      ...{ lines: 2, lastLines: 2, segments: 1, pitch, linePitch: pitch, lineBytes, top: 0, topLines: 0, left: 0 },
      ...{ isWholeLine: 1, isDepthwise: 1, isDiagonal: 1, isMaximum: 0 },
    };
  };
  const [runs, rest] = [Math.floor(sizeOf(y) / step), sizeOf(y) % step];
  return count(Math.min(geometry.tileRows, Math.floor(((words / 2) * wordBytes) / step))).map((less) => {
    const [pixels, most] = [less + 1, MOST_ROWS_OF_TILES];
    const tiles = Math.floor(runs / pixels);
    return [
      ...count(Math.ceil(tiles / most)).map((part) =>
        task(part * most * pixels * step, Math.min(most, tiles - part * most), pixels, step),
      ),
      ...(runs % pixels > 0 ? [task(tiles * pixels * step, 1, runs % pixels, step)] : []),
      ...(rest > 0 ? [task(runs * step, 1, 1, rest)] : []),
    ];
  });
}
