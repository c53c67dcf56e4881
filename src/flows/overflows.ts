import { at, byName, get, itemAt, mapValues, own, type Dictionary, type Sequence } from '../base/index.js';
import type { CompactResults } from '../data/index.js';
import { isFiniteIn } from '../float/index.js';
import { anyOf, bool, Value, type Type } from '../hdl/index.js';
import { netNode, netsIn } from '../hdl/nodes/index.js';
import { golden, shapeOf, type Extents, type Kernel } from '../kernel/index.js';
import type { StreamProtocol } from '../design/index.js';

function isSpecial({ float }: Type, bits: bigint): boolean {
  return float !== undefined && !isFiniteIn(float, bits);
}

function countSpecials(type: Type, values: Sequence<bigint>, counts: (place: number) => boolean = () => true): number {
  let found = 0;
  for (let place = 0; place < values.length; place++)
    if (isSpecial(type, itemAt(values, place)) && counts(place)) found++;
  return found;
}

/** The same recurrence on bits, each of which says that an infinity or a NaN among the inputs has reached it. */
function tracing(kernel: Kernel): Kernel {
  const isStream = ({ name }: { readonly name: string }): boolean =>
    kernel.streams.some((other) => other.name === name);
  const streams = kernel.streams.map((stream) => {
    const sources = netsIn(stream.next ? [stream.next] : []).filter(isStream);
    const next = stream.next && anyOf(sources.map(({ name }) => new Value<1>(netNode(name, bool)))).node;
    return { ...stream, type: bool, init: 0n, boundary: undefined, next };
  });
  return { ...kernel, streams, probes: [] };
}

/** For each output of floats, how many results are infinite or NaN though every input that they follow from is finite. */
export function overflowsIn(
  { kernel, stages = [] }: StreamProtocol,
  extents: Extents,
  inputs: Dictionary<Sequence<bigint>>,
  results: Dictionary<CompactResults>,
): Dictionary<number> {
  const floats = Object.fromEntries(Object.entries(results).filter(([, { type }]) => type.float));
  const specials = mapValues(floats, ({ type, values }) => countSpecials(type, values));
  if (Object.values(specials).every((found) => found === 0)) return specials;
  const given = [...kernel.streams, ...stages.flatMap((stage) => stage.inputs)].filter(({ name }) => own(inputs, name));
  if (given.every(({ name, type }) => countSpecials(type, get(inputs, name)) === 0)) return specials;
  const marks = byName(given, ({ name, type, subscripts }) => ({
    shape: shapeOf(subscripts, extents),
    values: Array.from(get(inputs, name), (bits) => BigInt(isSpecial(type, bits))),
  }));
  const reached = golden(tracing(kernel), extents, marks);
  return mapValues(floats, ({ type, values }, name) => {
    const stage = stages.find(({ raw }) => raw.name === name);
    const marked = stage
      ? at(Object.values(golden(tracing(stage.kernel), extents, { ...marks, ...reached })), 0)
      : get(reached, name);
    return countSpecials(type, values, (place) => at(marked.values, place) === 0n);
  });
}
