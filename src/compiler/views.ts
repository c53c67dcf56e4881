// Other ways to see the same work, which may suit the array better.
import { CHANNEL_BYTES, type Geometry } from '../accelerator/index.js';
import { count } from '../base/index.js';
import type { Way, Windowed } from './windowed.js';

function pointwise(size: number, inBytes: number, outBytes: number): Way {
  return { size, kernel: 1, stride: 1, start: 0, outputs: size, inBytes, outBytes };
}

/** A window of one tap need not load the pixels that its stride passes over. */
function thinned(way: Way): Way {
  return way.kernel === 1 && way.start === 0 ? pointwise(way.outputs, way.inBytes * way.stride, way.outBytes) : way;
}

function divisorsOf(number: number, most: number): number[] {
  return count(most).flatMap((less) => (number % (less + 1) === 0 ? less + 1 : []));
}

function followsOn({ down, across }: Windowed): boolean {
  return down.inBytes === across.size * across.inBytes && down.outBytes === across.outputs * across.outBytes;
}

/** Where each output has its own pixel, the image can have any width. */
function reflowed(work: Windowed, { tileRows }: Geometry): Windowed[] {
  const { down, across } = work;
  if (!followsOn(work) || [down, across].some(({ kernel, size, outputs }) => kernel > 1 || outputs < size)) return [];
  return divisorsOf(down.size * across.size, tileRows).map((width) => ({
    ...work,
    down: pointwise((down.size * across.size) / width, width * across.inBytes, width * across.outBytes),
    across: pointwise(width, across.inBytes, across.outBytes),
  }));
}

/** A pool over a whole image has one output pixel, and a pass of one row is mostly idle. Its groups of channels can be the rows. */
function regrouped(work: Windowed, { rows, cols }: Geometry): Windowed[] {
  const { down, across, channels, weight } = work;
  const isGlobal = [down, across].every(
    ({ start, kernel, size, outputs }) => start === 0 && kernel === size && outputs === 1,
  );
  if (typeof weight !== 'number' || !isGlobal) return [];
  const pixels = down.size * across.size;
  return divisorsOf(channels, Math.min(rows, cols)).map((group) => ({
    ...{ ...work, channels: group, filters: group, constants: work.constants.subarray(0, CHANNEL_BYTES * group) },
    down: { ...pointwise(pixels, channels, 0), kernel: pixels, outputs: 1 },
    across: pointwise(channels / group, group, group),
  }));
}

export function viewsOf(given: Windowed, geometry: Geometry): Windowed[] {
  const work = { ...given, down: thinned(given.down) };
  const narrower =
    given.across.kernel === 1 && given.across.stride > 1 ? [{ ...work, across: thinned(given.across) }] : [];
  return [work, ...narrower, ...reflowed(work, geometry), ...regrouped(work, geometry)];
}
