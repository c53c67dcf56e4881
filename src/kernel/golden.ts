import { at, byName, get, known, product } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { compile, netsOnly } from '../hdl/evaluate.js';
import { wrapTo } from '../hdl/type.js';
import { outputsOf } from './kernel.js';
import type { Kernel } from './kernel.js';
import { dot, forEachPoint, shapeOf, stridesOf } from './tensor.js';
import type { Extents, Tensor } from './tensor.js';

/** Evaluates a kernel point by point, in index order. It knows nothing of mappings, cycles or schemes. */
export function golden(kernel: Kernel, extents: Extents, inputs: Dictionary<Tensor>): Record<string, Tensor> {
  const carriers = kernel.streams.map((stream) => {
    const shape = shapeOf(stream.subscripts, extents);
    const values =
      stream.direction === 'in'
        ? [...get(inputs, stream.name).values]
        : new Array<bigint>(product(shape)).fill(stream.init);
    return { ...stream, shape, values, strides: stridesOf(kernel.indices, stream.subscripts, extents), place: 0 };
  });
  const carrierOf = new Map(carriers.map((carrier) => [carrier.name, carrier]));
  const changing = carriers.filter(({ next }) => next !== undefined);
  const cell = compile(changing.flatMap(({ next }) => next ?? []));
  const environment = netsOnly((name) => {
    const { values, place } = known(carrierOf, name);
    return at(values, place);
  });

  forEachPoint(shapeOf(kernel.indices, extents), (point) => {
    for (const carrier of carriers) carrier.place = dot(carrier.strides, point);
    const results = cell(environment);
    changing.forEach(({ values, place, type }, position) => (values[place] = wrapTo(type, at(results, position))));
  });
  return byName(outputsOf({ streams: carriers }), ({ shape, values }) => ({ shape, values }));
}
