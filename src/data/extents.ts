import { at, get, named, own, UsageError, type Dictionary } from '../base/index.js';
import type { StreamProtocol } from '../design/index.js';
import { extentOf, formText, limitsOf, outputsOf, withDimensions, type Extents, type Stream } from '../kernel/index.js';
import { linesIn, streamNamed } from '../shell/index.js';
import type { Matrix } from './matrix.js';

export interface ProblemSize {
  readonly extents: Extents;
  /** Indices that exist only because a vector stood in for a matrix. Results leave them out, as NumPy's do. */
  readonly implied: ReadonlySet<string>;
}

/** The extent of each of a stream's subscripts; undefined where the matrix has no such dimension. */
function dimensions(
  { kernel, layout }: StreamProtocol,
  { name, subscripts }: Stream,
  { shape, source }: Matrix,
): (number | undefined)[] {
  if (shape.length === subscripts.length) return [...shape];
  if (subscripts.length === 0 && shape.every((extent) => extent === 1)) return [];
  if (subscripts.length === 0) throw new UsageError(`${source} is ${shape.join('×')}, but ${name} is one number.`);
  if (subscripts.length === 1 && shape.includes(1)) return [at(shape, 0) * at(shape, 1)];
  if (subscripts.length === 1) throw new UsageError(`${source} is ${shape.join('×')}, but ${name} is a vector.`);
  const summed = subscripts.findIndex((index) => outputsOf(kernel).some(({ along }) => along === index));
  const isOneColumn =
    summed < 0 && own(layout.size, at(subscripts, 1)) === 1 && own(layout.size, at(subscripts, 0)) !== undefined;
  return summed === 0 || isOneColumn ? [shape[0], undefined] : [undefined, shape[0]];
}

/** With the extents that follow from a subscript such as i + k, once its dimension and its other indices are known. */
function solved(
  { kernel, layout }: StreamProtocol,
  inputs: readonly Stream[],
  given: Extents,
  advice: string,
): Extents {
  const [extents, { size, window }] = [{ ...given }, layout];
  for (const stream of inputs) {
    const { name, subscripts } = stream;
    limitsOf(stream).forEach((form, place) => {
      const [dimension, length] = [at(subscripts, place), get(given, at(subscripts, place))];
      // A stride may leave some lines after the last window.
      if (window?.streams.includes(name) && linesIn(layout, name) === dimension) return;
      const rising = Object.entries(form.indices).filter(([index, rise]) => rise > 0 && !own(extents, index));
      const hasPhases = !streamNamed(layout, name).subscripts.includes(dimension);
      const [open, factor = 1] = (hasPhases ? rising.sort(([, left], [, right]) => right - left) : rising)[0] ?? [];
      const lengthAt = (extent: number): number =>
        extentOf(form, { ...size, ...extents, ...(open !== undefined && { [open]: extent }) });
      // The last beat's phases are filled up with zeros, if that changes no result.
      const isFilled = hasPhases && kernel.padsWithZeros.includes(open ?? '');
      const extent = Math.max(1, 1 + (isFilled ? Math.ceil : Math.floor)((length - lengthAt(1)) / factor));
      if (lengthAt(extent) !== length && !(isFilled && lengthAt(extent) > length)) {
        throw new UsageError(
          `${name} runs to ${length} along ${formText(at(stream.element, place))}, where the other shapes need ${lengthAt(extent)}.\n${advice}`.trim(),
        );
      }
      if (open !== undefined) extents[open] = extent;
    });
  }
  return extents;
}

/** With the number of lines of windows, which follows from the leader's lines. */
function withWindows({ kernel, layout }: StreamProtocol, extents: Extents): Extents {
  const { window, leader = '', lengthIndex = '' } = layout;
  if (!window) return extents;
  const linesOf = (name: string, windows: number): number => {
    const stream = named(kernel.streams, name);
    const form = at(limitsOf(stream), stream.subscripts.indexOf(linesIn(layout, name)));
    return extentOf(form, { ...extents, [lengthIndex]: windows });
  };
  const [lines, least] = [get(extents, linesIn(layout, leader)), linesOf(leader, 1)];
  if (lines < least)
    throw new UsageError(`${leader} runs to ${lines} along its first axis, and one window needs ${least}.`);
  const windows = 1 + Math.floor((lines - least) / window.strides[0]);
  for (const name of window.streams) {
    const length = get(extents, linesIn(layout, name));
    if (length < linesOf(name, windows) || length > lines)
      throw new UsageError(`${name} runs to ${length}, and must be as long as ${leader}, which runs to ${lines}.`);
  }
  if ((own(extents, lengthIndex) ?? windows) !== windows)
    throw new UsageError(
      `the shapes do not match: ${leader} has ${windows} windows along ${lengthIndex}, and another input runs to ${get(extents, lengthIndex)}.`,
    );
  return { ...extents, [lengthIndex]: windows };
}

/** How far each index runs, from the shapes of the inputs, which must agree. */
export function problemSize(
  protocol: StreamProtocol,
  inputs: readonly Stream[],
  matrices: Dictionary<Matrix>,
  advice: string,
): ProblemSize {
  const { kernel, layout } = protocol;
  const found = new Map<string, { extent: number; from: string }>();
  const implied = new Set<string>();
  for (const stream of inputs) {
    const matrix = get(matrices, stream.name);
    const element = stream.name + stream.subscripts.map((index) => `[${index}]`).join('');
    const from = `${matrix.source} (${matrix.shape.join('×')}, as ${element})`;
    dimensions(protocol, stream, matrix).forEach((given, position) => {
      const [index, extent] = [at(stream.subscripts, position), given ?? 1];
      const earlier = found.get(index) ?? { extent, from };
      if (earlier.extent !== extent) {
        throw new UsageError(
          `the shapes do not match: ${index} runs to ${earlier.extent} in ${earlier.from}, but to ${extent} in ${from}.`,
        );
      }
      found.set(index, earlier);
      if (given === undefined) implied.add(index);
    });
  }
  const given = Object.fromEntries([...found].map(([index, { extent }]) => [index, extent]));
  const sizes = Object.entries(layout.size).filter(([index]) => kernel.indices.includes(index));
  const extents = withWindows(protocol, { ...Object.fromEntries(sizes), ...solved(protocol, inputs, given, advice) });
  return { extents: withDimensions(kernel, extents), implied };
}
