import { byName, get, mapValues, misuse, own, plural, product, quote, type Dictionary } from '../base/index.js';
import { holds, typeName } from '../hdl/index.js';
import { span } from '../hdl/nodes/index.js';
import { tensorShapes } from './domain.js';
import { golden } from './golden.js';
import { outputsOf, type Kernel } from './kernel.js';
import type { Extents, Tensor } from './tensor.js';

/** What a job must give: by the kernel's own model if it names one, and otherwise by the golden model. */
export function resultsOf(kernel: Kernel, extents: Extents, inputs: Dictionary<Tensor>): Dictionary<Tensor> {
  if (!kernel.model) return golden(kernel, extents, inputs);
  const shapes = tensorShapes(kernel, extents);
  const given: unknown = kernel.model(
    mapValues(inputs, ({ values }) => [...values]),
    { ...extents },
  );
  return byName(outputsOf(kernel), ({ name, type }) => {
    const [shape, values] = [get(shapes, name), own(Object(given) as Dictionary<unknown>, name)];
    if (!Array.isArray(values) || values.length !== product(shape))
      throw misuse(`the model must give ${name} as one list of ${plural(product(shape), 'value')}.`, kernel.origin);
    // Wrapping it would hide the very overflow that a model is there to find.
    const odd = values.findIndex((value) => typeof value !== 'bigint' || !holds(type, span(value)));
    if (odd >= 0) {
      const problem = `the model gives ${quote(values[odd])} in ${name}, which takes bigints that fit ${typeName(type)}.`;
      throw misuse(problem, kernel.origin);
    }
    return { shape, values: values as bigint[] };
  });
}
