import type { Monitor } from '../../array/alarms.js';
import { blockLayout, blockParts, timedBlueprint } from '../../array/block/block.js';
import { portLayouts, portSize, timetableOf } from '../../array/block/timetable.js';
import type { Timetable } from '../../array/block/timetable.js';
import type { BlockMapping } from '../../array/block/transform.js';
import type { Blueprint } from '../../array/blueprint.js';
import { dataType, joinLanes, streamNamed } from '../../array/layout.js';
import type { PacketLayout, StreamLayout } from '../../array/layout.js';
import { lanesAtPort } from '../../array/shell/feeder.js';
import { token } from '../../array/shell/strobes.js';
import { at, get, gridPoints, groupBy, known } from '../../base/collections.js';
import { UsageError } from '../../base/errors.js';
import { Part } from '../../hdl/assemble.js';
import { netNode } from '../../hdl/construct.js';
import { anyOf, HIGH, tree } from '../../hdl/logic.js';
import { preserved } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import { concat, Value } from '../../hdl/value.js';
import { indexForm } from '../../kernel/affine.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { shapeOf } from '../../kernel/tensor.js';
import { carryingParity, wordOf } from '../carried-parity.js';
import { encodeKernel, sumsIn } from '../columns/encode.js';
import { addend } from '../columns/staged.js';
import { lockstep } from '../lockstep.js';
import { mismatch } from './audit.js';
import { hazardOf, sumAxes } from './safety.js';

// Liu and Jen's checksum: one index is made a step longer, for the sums, and the same transform maps the larger domain.

/** The same ports outside the checksum, and inside it. */
interface Extension {
  readonly axis: string;
  readonly outer: PacketLayout;
  readonly inner: PacketLayout;
  readonly withParity: boolean;
}

function oddName(output: string): string {
  return `${output}:parity`;
}

/** A shared input that is spoilt on its way spoils the sums alike. So it takes its parity along, as far as those. */
function withOperandParity(kernel: Kernel, axis: string): Kernel {
  const shared = inputsOf(kernel).filter(({ along }) => along === axis);
  if (shared.length === 0) return kernel;
  const atSums = { relation: 'eq', form: { indices: { [axis]: 1 }, extents: { [axis]: -1 }, constant: 1 } } as const;
  const odds = outputsOf(kernel).map((output): Stream => {
    const [name, subscripts] = [oddName(output.name), output.subscripts.filter((index) => index !== axis)];
    const next = new Value(netNode(name, bool)).or(concat(shared.map(wordOf)).parity()).node;
    return { ...output, name, type: bool, region: [atSums], subscripts, element: subscripts.map(indexForm), next };
  });
  return { ...kernel, streams: [...carryingParity(kernel, shared), ...odds] };
}

/** For each lane, its coordinate along the axis, and a key that the lanes of one sum share. */
function sumsOf({ laneIndices }: StreamLayout, { size }: PacketLayout, axis: string): { term: number; sum: string }[] {
  const position = laneIndices.indexOf(axis);
  return gridPoints(shapeOf(laneIndices, size)).map((lane) => ({
    term: at(lane, position),
    sum: lane.toSpliced(position, 1).join(),
  }));
}

/** Preserved, because a sum of one term or the parity of one bit is a copy, whose register synthesis would merge. */
function portEncoder({ axis, outer, inner, withParity }: Extension, port: StreamLayout): Module {
  const m = new Part(`${port.name}_encoder`, {
    role: 'checker',
    about: `Codes ${port.name} before its first register.`,
  });
  const [lanes, coded] = [lanesAtPort(m, port), streamNamed(inner, port.name)];
  const withSums = (): Value[] => {
    const keys = sumsOf(port, outer, axis);
    const terms = groupBy(lanes.keys(), (lane) => at(keys, lane).sum);
    return sumsOf(coded, inner, axis).map(({ term, sum }) => {
      const values = known(terms, sum).map((lane) => at(lanes, lane));
      return values[term] ?? tree(values, (left, right) => left.add(right));
    });
  };
  const shared = (): Value[] => (withParity ? lanes.map((lane) => concat([lane, lane.parity()])) : lanes);
  return preserved(
    m.finish({ [`${port.port}_tdata`]: joinLanes(coded, port.subscripts.includes(axis) ? withSums() : shared()) }),
  );
}

/** Compares the lanes with their sums at the port itself, and drops those. It also hears of the operands' parity. */
function portAudit({ axis, outer, inner }: Extension, port: StreamLayout, monitor: Monitor): Module {
  const name = `${port.name}_audit`;
  const m = new Part(name, { role: 'checker', about: `Checks that the lanes of ${port.name} add up to their sums.` });
  const coded = streamNamed(inner, port.name);
  const places = sumsOf(coded, inner, axis);
  const lanes = lanesAtPort(m, coded).map((value, lane) => ({ value, ...at(places, lane) }));
  const isSum = ({ term }: { readonly term: number }): boolean => term === get(outer.size, axis);
  const validAt = token(m, 'valid', m.flag(`${port.port}_tvalid`), 0, () => HIGH);
  const wrong = [...groupBy(lanes, ({ sum }) => sum).values()].map((group) => {
    const addends = group.map((lane) => ({ item: addend(lane.value, isSum(lane)), stage: 0 }));
    return mismatch(m, addends, { bits: port.type.width, threshold: 0n }, validAt);
  });
  const odd = inner.streams
    .filter((stream) => stream.name === oddName(port.name))
    .map((stream) => m.flag(`${stream.port}_tvalid`).and(m.read(`${stream.port}_tdata`, dataType(stream)).any()));
  return m.finish({
    [`${port.port}_tdata`]: joinLanes(
      port,
      lanes.flatMap((lane) => (isSum(lane) ? [] : lane.value)),
    ),
    [monitor.key('fault', name)]: m.register('alarm', bool).set(anyOf([...wrong, ...odd, monitor.test(m, name)])),
  });
}

/** What is known of parity never waits, so it is never later than the results that it speaks of. */
function parityDrains({ inner, outer }: Extension): Module[] {
  const ports = outputsOf(inner).filter(({ name }) => !outer.streams.some((stream) => stream.name === name));
  const m = new Part('parity_drain', { about: 'Takes every beat that tells of parity at once.' });
  return ports.length > 0 ? [m.finish(Object.fromEntries(ports.map(({ port }) => [`${port}_tready`, HIGH])))] : [];
}

function extendedAlong(mapping: BlockMapping, axis: string, withParity: boolean, monitor: Monitor): Blueprint | string {
  const { kernel, transform, size } = mapping;
  const hazard = hazardOf(kernel, transform, axis);
  if (hazard !== undefined) return hazard;
  const { typeOf } = sumsIn(kernel, BigInt(get(size, axis)), ({ type }) => type.width);
  const encoded = encodeKernel(kernel, axis, { typeOf });
  if (typeof encoded === 'string') return encoded;
  const plain = { ...mapping, checkIndex: axis, computes: undefined };
  const larger = {
    ...plain,
    kernel: withParity ? withOperandParity(encoded, axis) : encoded,
    size: { ...size, [axis]: get(size, axis) + 1 },
  };
  let timetable: Timetable;
  try {
    timetable = timetableOf(larger);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return `with one more step along ${axis} for the sums, ${error.message.replace(/\.$/, '')}`;
  }
  if (timetable.placement.isPartitioned) return 'the partition puts several terms of one sum on one PE';

  const inner = blockLayout(timetable);
  const streams = portLayouts(plain).map((port) => ({ ...port, latency: streamNamed(inner, port.name).latency }));
  const extension = { axis, inner, outer: { ...inner, streams, size: portSize(plain) }, withParity };
  return timedBlueprint(timetable, mapping.computes ?? kernel, extension.outer, () => [
    ...inputsOf({ streams }).map((port) => portEncoder(extension, port)),
    ...parityDrains(extension),
    ...blockParts(timetable, { harden: (control) => lockstep(control, monitor, 'control') }),
    ...outputsOf({ streams }).map((port) => portAudit(extension, port, monitor)),
  ]);
}

/** The array with sums along the first index that its mapping keeps safe, or why there is none. */
export function extended(mapping: BlockMapping, withParity: boolean, monitor: Monitor): Blueprint | string {
  const axes = sumAxes(mapping.kernel);
  if (typeof axes === 'string') return axes;
  const reasons = new Set<string>();
  for (const axis of axes) {
    const result = extendedAlong(mapping, axis, withParity, monitor);
    if (typeof result !== 'string') return result;
    reasons.add(result);
  }
  return `its mapping is unsafe, since errors from one PE could cancel: ${[...reasons].join('; and ')}`;
}
