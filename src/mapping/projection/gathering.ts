// A kernel with sums over several indices, or with inputs that no lane can carry as they are, is projected as a plainer one.
// There each input has a value for every PE that takes one. The shell gathers those from the ports.
import { at, get, keyed, listOf, misuse, own, product, quote, requireOptions, requireWhole } from '../../base/index.js';
import type { Dictionary } from '../../base/index.js';
import {
  forEachPoint,
  heightAt,
  indexForm,
  oddityOf,
  onlyShares,
  outputsOf,
  planeOf,
  plainIndicesOf,
  shapeOf,
  variationOf,
} from '../../kernel/index.js';
import type { Extents, Kernel, Stream } from '../../kernel/index.js';
import { mapByProjection, reachOf, type Projection } from './projection.js';
import { requireStreamable } from './streamable.js';
import { topologyOf, type Topology } from './topology.js';

export interface Gathering {
  /** As the user wrote it. */
  readonly kernel: Kernel;
  /** The indices that become time, of which the first is as long as the packet, and the extents of all but that one. */
  readonly project: readonly string[];
  readonly size: Extents;
  /** For each index of the plainer kernel, those that it runs through, the last changing fastest. */
  readonly groups: Dictionary<readonly string[]>;
  readonly topology: Topology;
}

export function projectedIndices({ project }: Pick<Projection, 'project'>): readonly string[] {
  return [project].flat();
}

/** Whether only a gathering can project it. */
export function mustGather(kernel: Kernel, projection: Projection): boolean {
  const isUnusual = ({ over, laneOf, overhang }: Stream): boolean =>
    [over, laneOf, overhang].some((given) => given !== undefined);
  return projectedIndices(projection).length !== 1 || kernel.streams.some(isUnusual);
}

/** Whether a gathering would make it any plainer. */
export function mayGather(kernel: Kernel, { size }: Projection): boolean {
  const isOdd = (stream: Stream): boolean =>
    oddityOf(kernel, stream) !== undefined &&
    (onlyShares(kernel, stream) ||
      (stream.direction === 'out' && (plainIndicesOf(stream, { ...size })?.length ?? 0) > stream.element.length));
  return kernel.indices.length > 3 || kernel.streams.some(isOdd);
}

/** Time, the indices that are summed, and the rest. A kernel of few indices keeps each as it is. */
function groupsOf(kernel: Kernel, project: readonly string[]): string[][] {
  const axes = kernel.indices.filter((index) => !project.includes(index));
  const summed = outputsOf(kernel).map(({ over, along }) => axes.filter((axis) => (over ?? [along]).includes(axis)));
  const first = summed.find(({ length }) => length > 1) ?? (axes.length > 2 ? at(summed, 0) : undefined);
  const space = first ? [first, axes.filter((axis) => !first.includes(axis))] : axes.map((axis) => [axis]);
  return [[...project], ...space.filter(({ length }) => length > 0)];
}

/** Whether an input can go from PE to PE as its dependence says: forward, and from before its first element in the first beats. */
function keepsLinks(kernel: Kernel, stream: Stream, project: string, size: Extents): boolean {
  const [{ indices }, { dependence = [], element }, { beats, stages }] = [
    kernel,
    stream,
    reachOf(kernel, project, stream),
  ];
  if (beats < 1 || stages < 1) return false;
  const extents = { ...size, [project]: beats };
  const [planes, shape] = [element.map((form) => planeOf(form, indices, extents)), shapeOf(indices, extents)];
  let keeps = true;
  forEachPoint(shape, (point) => {
    const isLinked = point.every(
      (place, axis) =>
        indices[axis] === project || (place >= at(dependence, axis) && place - at(dependence, axis) < at(shape, axis)),
    );
    keeps &&= !isLinked || planes.some((plane) => heightAt(plane, point) < 0);
  });
  return keeps;
}

function plainer(
  kernel: Kernel,
  groups: Gathering['groups'],
  size: Extents,
  mayKeepLinks: boolean,
  refuse: (reason: string) => never,
): Kernel {
  const [names, isFused] = [Object.keys(groups), Object.values(groups).some(({ length }) => length > 1)];
  const indices = isFused ? names : kernel.indices;
  const regular = (stream: Stream, along: string | undefined): Stream => {
    const subscripts = indices.filter((index) => index !== along);
    const dependence = along === undefined ? undefined : indices.map((index) => Number(index === along));
    const rest = { over: undefined, laneOf: undefined, overhang: undefined };
    return { ...stream, ...rest, along, dependence, subscripts, element: subscripts.map(indexForm) };
  };
  const streams = kernel.streams.map((stream): Stream => {
    const used = stream.element.flatMap((form) => Object.keys(form.indices));
    const free = names.filter((name) => get(groups, name).every((index) => !used.includes(index)));
    if (onlyShares(kernel, stream) && stream.region.length === 0) {
      if (mayKeepLinks && !isFused && !free.includes(at(names, 0)) && keepsLinks(kernel, stream, at(names, 0), size))
        return { ...regular(stream, undefined), dependence: stream.dependence, isGathered: true };
      const declared = free.find((name) => get(groups, name).includes(stream.along ?? ''));
      return regular(stream, free.includes(at(names, 0)) ? at(names, 0) : (declared ?? free.at(-1)));
    }
    const [summed, plain] = [stream.over ?? [stream.along ?? []].flat(), plainIndicesOf(stream, size)];
    const along = names.find((name) => get(groups, name).toSorted().join() === summed.toSorted().join());
    const isWhole =
      plain !== undefined && kernel.indices.every((index) => plain.includes(index) !== summed.includes(index));
    if (
      stream.direction === 'out' &&
      isWhole &&
      (along !== undefined || !stream.dependence) &&
      stream.region.length === 0
    )
      return regular(stream, along);
    if (!isFused && !stream.over && stream.laneOf === undefined) return stream;
    return refuse(
      `stream ${stream.name} is neither an input that is only read, nor an output with an element for each sum along ${at(Object.values(groups), 1).join(' and ')}`,
    );
  });
  return { ...kernel, indices, streams, model: undefined };
}

export function gatheringOf(kernel: Kernel, projection: Projection): Gathering {
  const project = projectedIndices(projection);
  const refuse = (reason: string): never => {
    throw misuse(`${quote(kernel.name)} cannot be projected along ${project.join(' and ')}: ${reason}.`);
  };
  if (
    ![1, 2].includes(new Set(project).size) ||
    new Set(project).size < project.length ||
    project.some((index) => !kernel.indices.includes(index))
  )
    throw misuse(`cannot project along ${quote(projection.project)}: name one or two of ${listOf(kernel.indices)}.`);
  const sized = kernel.indices.filter((index) => index !== project[0]);
  requireOptions(projection.size, sized, 'the size');
  const size = keyed(sized, (index) => requireWhole(own<unknown>(projection.size, index), `the size of ${index}`, 1));
  const groups = Object.fromEntries(groupsOf(kernel, project).map((group) => [group.join('_'), group]));
  const [[time = '', ...axes], variation] = [Object.keys(groups), variationOf(kernel)];
  if (variation !== undefined && Object.values(groups).some(({ length }) => length > 1))
    refuse(`several of its indices must share an axis of the array, and ${variation}`);
  if (projection.computes) refuse('its inputs are gathered, so it cannot stand for another kernel too');

  const { pipeline = 0, broadcast, pack = 1 } = projection;
  const inner = plainer(kernel, groups, size, pipeline === 0 && broadcast === undefined && pack === 1, refuse);
  const mapping = mapByProjection(inner, {
    ...{
      ...projection,
      project: time,
      broadcast: axes.find((axis) => get(groups, axis).includes(broadcast ?? '')) ?? broadcast,
    },
    size: keyed(axes, (axis) => product(shapeOf(get(groups, axis), size))),
  });
  const topology = topologyOf(inner, mapping);
  requireStreamable(topology);
  return { kernel, project, size, groups, topology };
}
