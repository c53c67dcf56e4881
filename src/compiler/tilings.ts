// The ways to cut some work into descriptors. Each takes a strip of the output, and walks down it in tiles of whole lines.
import type { Geometry } from '../accelerator/index.js';
import { ascending, count, once } from '../base/index.js';
import { INT8, MOST_ROWS_OF_TILES, usablePanel, type Task } from './task.js';
import { partOf, type Way, type Windowed } from './windowed.js';

/** Along one side of a window, as the descriptor's fields have it. */
export const MOST_TAPS = 255;

/** The pixels that some windows span, and those of them that lie before the image and in it. */
function extentOf({ start, outputs, stride, kernel, size }: Way): Record<'span' | 'before' | 'inside', number> {
  const span = (outputs - 1) * stride + kernel;
  return { span, before: Math.max(0, -start), inside: Math.min(size, start + span) - Math.max(0, start) };
}

/** A way in parts of `most` outputs or fewer, each with the number of its first. */
function cut(way: Way, most: number): (readonly [first: number, part: Way])[] {
  return count(Math.ceil(way.outputs / most)).map((part) => [
    part * most,
    partOf(way, part * most, Math.min(most, way.outputs - part * most)),
  ]);
}

/** A descriptor has padding above its first tile alone, and below its last. */
function bandsOf(down: Way, height: number): (readonly [first: number, part: Way])[] {
  const starts = [0];
  for (let first = height; first < down.outputs; first += height) {
    const [above, { before }] = [partOf(down, first - height, height), extentOf(partOf(down, first, 1))];
    const isTooLong = first - (starts.at(-1) ?? 0) === MOST_ROWS_OF_TILES * height;
    if (before > 0 || above.start + extentOf(above).span > down.size || isTooLong) starts.push(first);
  }
  return starts.map((first, band) => [first, partOf(down, first, (starts[band + 1] ?? down.outputs) - first)]);
}

type Passes = Pick<Task, 'run' | 'step' | 'tapRows' | 'tapCols' | 'tileCols' | 'k' | 'n' | 'bStride' | 'weights'> &
  Pick<Task, 'isWholeLine' | 'isDepthwise' | 'isDiagonal'>;

/** In a whole line, the taps across a convolution's window follow each other, and are one run. */
function passesOf(work: Windowed, isWholeLine: boolean, { rows, cols }: Geometry): Passes {
  const { channels, filters, isDepthwise, weight, down, across } = work;
  const [each, joined] = [filters / channels, isWholeLine && !isDepthwise ? across.kernel : 1];
  const [run, tapCols, step] = [
    joined * channels,
    across.kernel / joined,
    isDepthwise ? Math.min(rows, Math.floor(cols / each)) : rows,
  ];
  const [taps, isDiagonal] = [down.kernel * tapCols, isDepthwise && each === 1];
  const k = rows * taps * (isDepthwise ? 1 : Math.ceil(run / step));
  const weights = (): Uint8Array => {
    if (typeof weight === 'number') return new Uint8Array(filters).fill(weight);
    return new Uint8Array((isDiagonal ? taps : k) * filters).map((_, place) => {
      const [row, filter] = [Math.floor(place / filters), place % filters];
      if (isDiagonal) return weight(row, filter, filter);
      const [pass, lane, own] = [Math.floor(row / rows), row % rows, Math.floor(filter / each)];
      if (isDepthwise) return own % step === lane ? weight(pass, own, filter) : 0;
      const byte = Math.floor(pass / taps) * step + lane;
      return byte < run ? weight((pass % taps) * joined + Math.floor(byte / channels), byte % channels, filter) : 0;
    });
  };
  return {
    ...{ run, step, tapRows: down.kernel, tapCols, tileCols: isDepthwise ? step * each : cols, k, n: filters },
    ...{ bStride: typeof weight === 'number' ? 0 : filters, weights: once(weights) },
    ...{ isWholeLine: Number(isWholeLine), isDepthwise: Number(isDepthwise), isDiagonal: Number(isDiagonal) },
  };
}

type Line = Pick<Task, 'segments' | 'pitch' | 'linePitch' | 'lineBytes' | 'left' | 'pixelStep' | 'tapStep' | 'chunk'>;

/** How a strip's line lies in a panel of so many lines, if it fits. A line of segments takes as many channels as it can. */
function lineOf(work: Windowed, passes: Passes, strip: Way, lines: number, geometry: Geometry): Line | undefined {
  const [{ words, wordBytes }, { span, before, inside }, { run, step }] = [
    usablePanel(geometry),
    extentOf(strip),
    passes,
  ];
  const room = wordBytes * Math.floor(words / Math.max(span, lines * inside));
  const chunks = passes.isWholeLine || run <= room ? 1 : Math.ceil(run / (step * Math.floor(room / step)));
  if (chunks === Infinity) return undefined;
  const chunk = step * Math.ceil(run / chunks / step);
  const [segments, bytes] = passes.isWholeLine ? [1, inside * work.channels] : [inside, Math.min(run, chunk)];
  const pitch = Math.ceil(bytes / wordBytes);
  const pixel = passes.isWholeLine ? work.channels : pitch * wordBytes;
  if (lines * segments * pitch > words || Math.max(span * pixel, chunk) > words * wordBytes) return undefined;
  return {
    ...{ segments, pitch, linePitch: segments * pitch, lineBytes: inside * pixel, left: before * pixel, chunk },
    ...{ pixelStep: strip.outputs > 1 ? strip.stride * pixel : 0, tapStep: passes.tapCols > 1 ? pixel : 0 },
  };
}

function stripTasks(
  work: Windowed,
  passes: Passes,
  [column, strip]: readonly [number, Way],
  height: number,
  geometry: Geometry,
): Task[] | undefined {
  const { down, fields, constants } = work;
  const lines = extentOf(partOf(down, 0, height)).span;
  const line = lineOf(work, passes, strip, lines, geometry);
  return (
    line &&
    bandsOf(down, height).map(([row, band]) => {
      const lastRow = height * (Math.ceil(band.outputs / height) - 1);
      const [topLines, last] = [extentOf(band).before, extentOf(partOf(band, lastRow, band.outputs - lastRow))];
      return {
        ...{ ...passes, ...line, ...fields, constants, output: INT8, m: band.outputs * strip.outputs },
        a: work.a + band.start * down.inBytes + Math.max(0, strip.start) * strip.inBytes,
        ...{
          aPixelStride: line.segments > 1 ? strip.inBytes : 0,
          aStride: down.inBytes - (line.segments - 1) * strip.inBytes,
        },
        ...{ aTileStride: height * down.stride * down.inBytes, cTileStride: height * down.outBytes },
        c: work.c + row * down.outBytes + column * strip.outBytes,
        ...{ cPixelStride: strip.outBytes, cStride: down.outBytes - (strip.outputs - 1) * strip.outBytes },
        ...{
          tilePixels: height * strip.outputs,
          linePixels: strip.outputs,
          lines,
          lastLines: last.before + last.inside,
        },
        ...{ topLines, top: topLines * line.linePitch, lineStep: height > 1 ? down.stride * line.linePitch : 0 },
      };
    })
  );
}

/** Sizes up to `most` that cut an extent into nearly equal parts. Each is at most three quarters of the one before, which keeps the search short. */
function sizesFor(extent: number, most: number): number[] {
  const sizes: number[] = [];
  for (let size = Math.min(extent, most); size >= 1; size = Math.floor(0.75 * size))
    sizes.push(Math.ceil(extent / Math.ceil(extent / size)));
  return ascending([Math.min(extent, most), ...sizes]).reverse();
}

/** Each is made only when it is asked for, since one of narrow strips may have very many tasks. */
export function* tilingsOf(work: Windowed, geometry: Geometry): Generator<readonly Task[]> {
  const { down, across, channels } = work;
  for (const isWholeLine of across.inBytes === channels ? [true, false] : [false]) {
    const passes = passesOf(work, isWholeLine, geometry);
    if (Math.max(passes.tapRows, passes.tapCols) > MOST_TAPS || passes.k >= 2 ** 24) continue;
    for (const width of sizesFor(across.outputs, geometry.tileRows)) {
      for (const height of sizesFor(down.outputs, Math.floor(geometry.tileRows / width))) {
        const strips = cut(across, width).map((strip) => stripTasks(work, passes, strip, height, geometry));
        if (strips.every((tasks) => tasks !== undefined)) yield strips.flat();
      }
    }
  }
}
