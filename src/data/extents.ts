import { at, get, own, UsageError, type Dictionary } from '../base/index.js';
import type { StreamProtocol } from '../design/index.js';
import { extentOf, formText, outputsOf, withDimensions, type Extents, type Stream } from '../kernel/index.js';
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
function solved(inputs: readonly Stream[], given: Extents, size: Extents): Extents {
  const extents = { ...given };
  for (const { name, element, subscripts } of inputs) {
    element.forEach((form, place) => {
      const length = get(given, at(subscripts, place));
      const [open, factor = 1] =
        Object.entries(form.indices).find(([index, rise]) => rise > 0 && !own(extents, index)) ?? [];
      const lengthAt = (extent: number): number =>
        extentOf(form, { ...size, ...extents, ...(open !== undefined && { [open]: extent }) });
      const extent = Math.max(1, 1 + Math.floor((length - lengthAt(1)) / factor));
      if (lengthAt(extent) !== length) {
        throw new UsageError(
          `${name} runs to ${length} along ${formText(form)}, where the other shapes need ${lengthAt(extent)}.`,
        );
      }
      if (open !== undefined) extents[open] = extent;
    });
  }
  return extents;
}

/** How far each index runs, from the shapes of the inputs, which must agree. */
export function problemSize(
  protocol: StreamProtocol,
  inputs: readonly Stream[],
  matrices: Dictionary<Matrix>,
): ProblemSize {
  const { kernel, layout } = protocol;
  const deep = kernel.streams.find(({ subscripts }) => subscripts.length > 2);
  if (deep) throw new UsageError(`stream ${deep.name} has three subscripts, and a matrix has at most two.`);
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
  return { extents: withDimensions(kernel, { ...layout.size, ...solved(inputs, given, layout.size) }), implied };
}
