import { isDeepStrictEqual } from 'node:util';
import { at, byName, get, itemAt, keyed, lazily, own, product, type Dictionary, type Sequence } from '../base/index.js';
import { golden, heightAt, inputsOf, planeOf, pointIn, portsOf, shapeOf } from '../kernel/index.js';
import type { Extents, Kernel, Stream, Tensor } from '../kernel/index.js';
import { fillerOf, type Padding } from './padding.js';
import type { Tile, Tiling } from './tiling.js';

/** For each value of a stream in a tile, its place in the whole tensor, or undefined outside that. */
export function placesIn(
  extents: Extents,
  tile: Tile,
  { subscripts, element }: Stream,
  paddings: Dictionary<Padding> = {},
): Sequence<number | undefined> {
  const [indices, start] = [Object.keys(tile.origin), Object.values(tile.origin)];
  const origin = element.map((form) => heightAt({ ...planeOf(form, indices, extents), constant: 0 }, start));
  const [shape, limits] = [shapeOf(subscripts, tile.extents), shapeOf(subscripts, extents)];
  const repeats = subscripts.map((index) => own(paddings, index) === 'repeats');
  return lazily(product(shape), (local) => {
    const point = pointIn(shape, local);
    let place = 0;
    for (let axis = 0; axis < point.length; axis++) {
      const limit = at(limits, axis);
      const coordinate = Math.min(at(origin, axis) + at(point, axis), at(repeats, axis) ? limit - 1 : Infinity);
      if (coordinate < 0 || coordinate >= limit) return undefined;
      place = place * limit + coordinate;
    }
    return place;
  });
}

/** A stream's values in a tile, in row-major order. */
export function cutTile(
  { extents, paddings }: Tiling,
  tile: Tile,
  stream: Stream,
  whole: Sequence<bigint>,
): Sequence<bigint> {
  // A subscript such as i - k can name an element before the first, which reads as the init.
  const outside = stream.element.some(({ indices }) => Object.values(indices).some((factor) => factor < 0))
    ? stream.init
    : fillerOf(paddings, stream);
  const places = placesIn(extents, tile, stream, paddings);
  return lazily(places.length, (local) => {
    const place = places.at(local);
    return place === undefined ? outside : itemAt(whole, place);
  });
}

/** Refuses data whose results the padding would change. `inputs` has each input whole. */
export function requireHarmlessPadding(kernel: Kernel, tiling: Tiling, inputs: Dictionary<Sequence<bigint>>): void {
  if (!tiling.doubt) return;
  const resultsAt = (extents: Extents): Dictionary<Tensor> => {
    const tile = { origin: keyed(kernel.indices, () => 0), extents };
    const whole = inputsOf({ streams: portsOf(kernel) });
    return golden(
      kernel,
      extents,
      byName(whole, (stream) => ({
        shape: shapeOf(stream.subscripts, extents),
        values: [...cutTile(tiling, tile, stream, get(inputs, stream.name))],
      })),
    );
  };
  if (!isDeepStrictEqual(resultsAt(tiling.extents), resultsAt(tiling.doubt.extents))) throw tiling.doubt.error;
}

export function sizeOf({ subscripts }: Stream, extents: Extents): number {
  return product(shapeOf(subscripts, extents));
}
