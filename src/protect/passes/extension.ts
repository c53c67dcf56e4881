import { at, get, gridPoints, groupBy, UsageError } from '../../base/index.js';
import { isRefusal, type Refusal } from '../../design/index.js';
import { preserved, setBits, tree, type Module, type Value } from '../../hdl/index.js';
import { connect, inner, Part, type Signal } from '../../hdl/signals/index.js';
import { shapeOf, type Kernel } from '../../kernel/index.js';
import { scheduleOf, type FixedMapping, type Schedule } from '../../mapping/index.js';
import {
  axisOf,
  driveLanes,
  fixedPorts,
  readLanes,
  scheduledLayout,
  streamNamed,
  streamPorts,
} from '../../shell/index.js';
import type { PacketLayout, StreamLayout } from '../../shell/index.js';
import { hazardOf, sumAxes } from '../codes/safety.js';

// Liu and Jen's checksums: one index is made longer, for the sums, and the same transform maps the larger domain.

/** A transform's array with sums along an index, and its ports outside the code and inside it. */
export interface Extension {
  readonly axis: string;
  /** For each sum, the weight of each term. */
  readonly weights: readonly (readonly bigint[])[];
  readonly schedule: Schedule;
  readonly computes: Kernel;
  readonly outer: PacketLayout;
  readonly inner: PacketLayout;
}

/** A code's weights for so many terms, and the kernel that works on terms and sums alike. */
type Encoder = (
  axis: string,
  terms: number,
) => { readonly weights: Extension['weights']; readonly kernel: Kernel } | Refusal;

function extendedAlong(mapping: FixedMapping, axis: string, encode: Encoder): Extension | Refusal {
  const { kernel, computes = kernel, transform, size } = mapping;
  const terms = get(size, axis);
  const encoded = hazardOf(kernel, transform, axis) ?? encode(axis, terms);
  if (isRefusal(encoded)) return encoded;

  const [{ weights }, plain] = [encoded, { ...mapping, checks: { index: axis, from: terms }, computes: undefined }];
  let schedule: Schedule;
  try {
    schedule = scheduleOf({ ...plain, kernel: encoded.kernel, size: { ...size, [axis]: terms + weights.length } });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const steps = weights.length === 1 ? 'one more step' : `${weights.length} more steps`;
    return `with ${steps} along ${axis} for the sums, ${error.message.replace(/\.$/, '')}`;
  }
  if (schedule.placement.isPartitioned) return 'the partition puts several terms of one sum on one PE';

  const [inner, ports] = [scheduledLayout(schedule), fixedPorts(plain)];
  const streams = ports.streams.map((port) => ({ ...port, latency: streamNamed(inner, port.name).latency }));
  return { axis, weights, schedule, computes, inner, outer: { ...inner, streams, size: ports.size } };
}

/** The array with sums along the first index that its mapping keeps safe, or why there is none. */
export function extended(mapping: FixedMapping, encode: Encoder): Extension | Refusal {
  const axes = sumAxes(mapping.kernel);
  if (isRefusal(axes)) return axes;
  const reasons = new Set<string>();
  for (const axis of axes) {
    const result = extendedAlong(mapping, axis, encode);
    if (!isRefusal(result)) return result;
    reasons.add(result);
  }
  return `its mapping is unsafe, since errors from one PE could cancel: ${[...reasons].join('; and ')}`;
}

/** The lanes of a port by the sum that they belong to, each list in order along the axis. */
export function lanesBySum({ laneIndices }: StreamLayout, { size }: PacketLayout, axis: string): number[][] {
  const lanes = gridPoints(shapeOf(laneIndices, size));
  return [...groupBy(lanes.keys(), (lane) => at(lanes, lane).toSpliced(laneIndices.indexOf(axis), 1).join()).values()];
}

/**
 * Codes an input before its first register: with its sums, or with `share` if all terms use the same values.
 * Preserved, because a sum of one term or the parity of one bit is a copy, whose register synthesis would merge.
 */
export function portEncoder(extension: Extension, port: StreamLayout, share: (lane: Value) => Value): Module {
  const { axis, weights, outer, inner: layout } = extension;
  const m = new Part(`${port.name}_encoder`, `Codes ${port.name} before its first register.`, 'checker');
  const [lanes, coded] = [readLanes(m, port), streamNamed(layout, port.name)];
  const withSums = (): Value[] => {
    const [values, targets] = [new Array<Value>(), lanesBySum(coded, layout, axis)];
    lanesBySum(port, outer, axis).forEach((group, row) => {
      const terms = group.map((lane) => at(lanes, lane));
      const sums = weights.map((ofSum, sum) => {
        const shifted = terms.flatMap((term, index) => setBits(at(ofSum, index)).map((digit) => term.shl(digit)));
        return tree(shifted, (left, right) => left.add(right).named(`row_${row}_check_${sum}`));
      });
      [...terms, ...sums].forEach((value, term) => (values[at(at(targets, row), term)] = value));
    });
    return values;
  };
  driveLanes(m, coded, port.subscripts.includes(axis) ? withSums() : lanes.map(share), inner(axisOf(coded).data));
  return preserved(m.finish());
}

/** The array's own parts, behind those that code its inputs and check its outputs. */
export function extendedEngine(
  extension: Extension,
  parts: Readonly<Record<'before' | 'own' | 'after', readonly Module[]>>,
  behind: readonly Signal[],
): Module {
  const members = [...parts.before, ...parts.own.map((module) => ({ module, behind })), ...parts.after];
  return connect('engine', members, streamPorts(extension.outer), {
    about: `The array of ${extension.computes.name} between its buffers.`,
  });
}
