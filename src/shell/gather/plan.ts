// The packets of a gathered core, from those of the array inside.
import { at, get, named, own } from '../../base/index.js';
import { extentOf, limitsOf, plainIndicesOf, portsOf, type Extents } from '../../kernel/index.js';
import type { Gathering } from '../../mapping/index.js';
import type { PacketLayout, StreamLayout, WindowLayout } from '../packets.js';
import { movedSubscripts, refuse, sourceOf, type Source } from './source.js';

export interface GatherPlan {
  readonly layout: PacketLayout;
  readonly sources: readonly Source[];
}

/** A port's register and the window's. */
const WINDOW_CYCLES = 2;

function windowOf(gathering: Gathering, sources: readonly Source[], leader: string, size: Extents): WindowLayout {
  const { kernel, project } = gathering;
  const [time = '', across] = project;
  const shapes = sources.map(({ port }) => {
    const stream = named(kernel.streams, port.name);
    const [lines, line] = movedSubscripts(gathering, stream).map((place) => at(limitsOf(stream), place));
    const [strides, width] = [
      [get(lines?.indices ?? {}, time), line && across ? get(line.indices, across) : 1] as const,
      line ? extentOf(line, size) : 1,
    ];
    const reach = lines ? extentOf(lines, { ...size, [time]: 1 }) - 1 : 0;
    if (reach < 0 && port.name === leader)
      refuse(
        gathering,
        `stream ${leader} would have more windows than beats. Take ${-reach} off its padding, even to below 0, and send zeros after the data for the last windows`,
      );
    return { strides, width, reach: Math.max(0, reach) };
  });
  const [{ strides, width, reach }, outputs] = [at(shapes, 0), across === undefined ? 1 : get(size, across)];
  const odd = shapes.findIndex((shape) => JSON.stringify(shape) !== JSON.stringify(shapes[0]));
  if (odd > 0)
    refuse(
      gathering,
      `streams ${at(sources, 0).port.name} and ${at(sources, odd).port.name} differ in their strides or their lengths`,
    );
  const corner = (outputs - 1) * strides[1];
  if (corner >= width)
    refuse(
      gathering,
      `a line of ${at(sources, 0).port.name} has ${width} beats, which is too few for ${outputs} windows`,
    );
  const taps = sources.flatMap(({ feeds }) => feeds.flatMap((feed) => feed.taps.flat()));
  // A line's last window also waits until it is known whether another line of windows follows.
  const known = (reach + strides[0]) * width - 1 - corner;
  const delay = taps.reduce((most, tap) => Math.max(most, tap.down * width + tap.across), Math.max(0, known));
  return { streams: sources.map(({ port }) => port.name), strides, width, outputs, reach, delay };
}

/** `inner` is the array's own layout, which a scheme may have turned. */
export function planGathering(gathering: Gathering, inner: PacketLayout): GatherPlan {
  const { kernel, groups, project } = gathering;
  const time = at(project, 0);
  const fixed = portsOf(kernel).flatMap((stream) =>
    limitsOf(stream).flatMap((form, place) =>
      own({ ...form.indices, ...form.extents }, time)
        ? []
        : [[at(stream.subscripts, place), Math.max(1, extentOf(form, gathering.size))] as const],
    ),
  );
  const size = { ...Object.fromEntries(fixed), ...gathering.size };
  const expanded = (axes: readonly string[]): string[] => axes.flatMap((axis) => get(groups, axis));
  const leader = inner.leader ?? '';

  const planned = portsOf(kernel).map((stream): Source | StreamLayout => {
    const [port, plain] = [named(inner.streams, stream.name), plainIndicesOf(stream, size) ?? []];
    const [beatIndices, laneIndices] = [expanded(port.beatIndices), expanded(port.laneIndices)];
    const same = { ...port, subscripts: plain, beatIndices, laneIndices };
    const isAsItWas = named(gathering.topology.kernel.streams, stream.name) === stream;
    const isAlone = kernel.streams.every(({ laneOf }) => laneOf !== stream.name);
    const isSame = isAlone && plain.toSorted().join() === [...beatIndices, ...laneIndices].toSorted().join();
    if (isAsItWas) return port;
    return stream.direction === 'out' || isSame ? same : sourceOf(gathering, stream, inner, size);
  });
  // The window unit counts a packet's beats, so the leader goes through it whatever its taps are.
  if (project.length > 1 || planned.some((item) => 'kind' in item && item.kind === 'windowed')) {
    const stream = named(kernel.streams, leader);
    if (named(gathering.topology.kernel.streams, leader) === stream)
      refuse(gathering, `another input comes in windows, so stream ${leader} must be only read`);
    planned[portsOf(kernel).indexOf(stream)] = { ...sourceOf(gathering, stream, inner, size), kind: 'windowed' };
  }
  const sources = planned.filter((item) => 'kind' in item);
  const windowed = sources.filter(({ kind }) => kind === 'windowed');
  const window = windowed.length > 0 ? windowOf(gathering, windowed, leader, size) : undefined;
  const holdsOutput = inner.streams.some(({ direction, beats }) => direction === 'out' && beats !== undefined);
  if (window && (holdsOutput || inner.maxDepth !== undefined))
    refuse(
      gathering,
      `stream ${leader} is read in windows or by several streams, so nothing can build up along ${time}`,
    );

  const early = (inner.lead ?? 0) + Number(sources.some(({ kind }) => kind === 'repeated'));
  const lead = Math.max(0, early - (window ? WINDOW_CYCLES + window.delay : 0));
  const streams = planned.map((item) =>
    'kind' in item ? item.port : { ...item, latency: item.latency && item.latency + (window ? WINDOW_CYCLES : 0) },
  );
  const layout = {
    ...inner,
    streams,
    size,
    lengthIndex: time,
    lead: lead > 0 ? lead : undefined,
    ...(window && { window, fullRateBeats: undefined }),
  };
  return { layout, sources };
}
