import { byName, count, own } from '../../../base/index.js';
import { bool, select, Value } from '../../../hdl/index.js';
import { netNode, substitute } from '../../../hdl/nodes/index.js';
import { inputsOf, type Affine, type Kernel, type Point, type Probe, type Stream } from '../../../kernel/index.js';

/** The index that counts the copies. No user's can have this name. */
export const COPY = 'copy:';

export function copyOf(point: Point): number {
  return point.at(-1) ?? 0;
}

/** The test that a point belongs to a copy. */
export function copyTest(copy: number): Probe {
  const form: Affine = { indices: { [COPY]: 1 }, extents: {}, constant: -copy };
  return { name: `${COPY} ${copy}`, type: bool, form, relation: 'eq' };
}

/** The same points once for each copy, which is their last coordinate. */
export function inCopies(kernel: Kernel): Kernel {
  const streams = kernel.streams.map((stream) => ({
    ...stream,
    dependence: stream.dependence && [...stream.dependence, 0],
  }));
  return { ...kernel, indices: [...kernel.indices, COPY], streams };
}

/** Gives each copy registers of its own for every input that is handed on, so that no one register serves two. */
export function inOwnLanes(kernel: Kernel, copies: number): Kernel {
  const handedOn = inputsOf(kernel).filter(({ dependence }) => dependence);
  const lanes = byName(handedOn, (input) =>
    count(copies).map((copy): Stream => ({ ...input, name: `${input.name}:${copy}`, laneOf: input.name })),
  );
  const probes = count(copies).map(copyTest);
  const chosen = byName(handedOn, ({ name, type }) =>
    count(copies)
      .map((copy) => new Value(netNode(`${name}:${copy}`, type)))
      .reduce((earlier, lane, copy) => select(new Value<1>(netNode(copyTest(copy).name, bool)), lane, earlier))
      .named(name),
  );
  const reading = substitute(
    kernel.streams.flatMap(({ next }) => next ?? []),
    (net) => own(chosen, net.name)?.node ?? net,
  );
  const streams = kernel.streams.flatMap(
    (stream) => own(lanes, stream.name) ?? { ...stream, next: stream.next && reading(stream.next) },
  );
  return { ...kernel, streams, probes: probes.slice(1) };
}
