import { ascending, at, count, get, keyed, product, type Random } from '../../base/index.js';
import type { Type } from '../../hdl/index.js';
import { causeBit, type Cause } from '../../hdl/signals/index.js';
import { inputsOf, outputsOf } from '../../kernel/index.js';
import { beatsIn, extentsOf, hasFloats, heldInputs, streamNamed, transfersFor } from '../../shell/index.js';
import type { PacketLayout, StreamLayout } from '../../shell/index.js';
import { extremeValue, greatestValue, narrowed, randomValue } from '../stimulus/distribution.js';
import { FLOAT_STYLES, type FloatStyle } from '../stimulus/floats.js';
import type { Jobs } from './jobs.js';
import { transfersOf, transitCycles, type TestCase } from './test-case.js';
import { amend, beatCount, causeOf, inTurn, type Traffic } from './traffic.js';

export interface ScenarioContext extends Pick<Jobs, 'legal' | 'rows'> {
  readonly layout: PacketLayout;
  readonly jobs: Jobs;
  /** Whether a job's numbers can raise a cause. */
  readonly isDelicate: boolean;
  readonly hasStage: boolean;
  readonly random: Random;
  /** The beats of a packet that is neither short nor long. */
  readonly typical: number;
}

export type Scenario = (context: ScenarioContext) => TestCase[];

// The most points that the golden model evaluates for one packet, which keeps verify quick at any maxDepth.
const MAX_POINTS = 2 ** 22;
const MAX_LENGTH = 2 ** 16;
// The most jobs in a sum that is tried, and the most beats.
const MAX_SUMMED = 256;
const MAX_LATE_ROWS = 16;
const BUFFERED_JOBS = 5;

function testCase(name: string, beats: Traffic, rest: Partial<TestCase> = {}): TestCase {
  return { name, reset: 0, cut: 0, beats, ...rest, cause: (rest.cause ?? 0) | causeOf(beats) };
}

function isInput(layout: PacketLayout, name: string): boolean {
  return inputsOf(layout).some((stream) => stream.name === name);
}

function leaderOf(layout: PacketLayout): string {
  return layout.leader ?? at(inputsOf(layout), 0).name;
}

/** With no stalls, the cycle in which a beat of an output is due, for jobs of `length` beats; absent if that is not stated. */
function dueCycle(
  layout: PacketLayout,
  { latency, beats }: StreamLayout,
  length: number,
  index: number,
): number | undefined {
  const { period, interval = 1, fullRateBeats = Infinity, lead = 0, window, trailer } = layout;
  if (window && latency !== undefined && !layout.dma && !trailer && interval === 1) {
    const { strides, width, outputs, delay } = window;
    const [line, place] = [Math.floor(index / outputs) * strides[0], (index % outputs) * strides[1]];
    // Only the first packet finds the core empty.
    return line < length ? 1 + lead + latency + line * width + place + delay : undefined;
  }
  if (latency === undefined || layout.dma || (period === undefined && length < fullRateBeats)) return undefined;
  if (beats === undefined) return 1 + lead + latency + index * interval;
  const longest = Math.max(...heldInputs(layout).map((stream) => stream.beats ?? 0));
  const lastInput = period === undefined ? (length - 1) * interval : longest - 1;
  return 1 + lead + lastInput + latency + Math.floor(index / beats) * (period ?? length * interval) + (index % beats);
}

/** This checks the stated latency, and that jobs follow each other at the stated rate. */
export const fullRate: Scenario = ({ layout, jobs, legal, rows }) => {
  const length = legal(rows);
  // Enough to go round every buffer.
  const lengths = count(layout.period === undefined ? 3 : 6).map(() => length);
  const traffic = amend(jobs.of(...lengths), (_, name, index) => ({
    due: dueCycle(layout, streamNamed(layout, name), length, index) ?? 0,
  }));
  return [testCase('full_rate', traffic, { reset: 1 })];
};

export function stalled(name: string, share: number): Scenario {
  return ({ jobs, random, legal, typical }) => {
    const lengths = count(5).map(() => legal(random.between(1, 2 * typical + 3)));
    return [testCase(name, jobs.stalled(jobs.of(...lengths), share))];
  };
}

export const oneBeatPackets: Scenario = ({ jobs }) => [
  testCase('one_beat_packets', inTurn([jobs.of(1, 1, 1, 1), jobs.stalled(jobs.of(1, 1, 1), 0.5)])),
];

export const longStalls: Scenario = ({ layout, jobs, random, legal, typical }) => {
  const long = transitCycles(layout);
  const lastBeatLate = (ofInputs: boolean): Traffic =>
    amend(jobs.of(legal(typical + 1), 1, legal(2)), ({ last }, name) => {
      const late = last && isInput(layout, name) === ofInputs;
      return { pause: late ? long + random.between(0, 8) : 0 };
    });
  return [
    testCase('last_input_beat_late', lastBeatLate(true)),
    testCase('last_result_left_waiting', lastBeatLate(false)),
  ];
};

/** Whatever the usual magnitudes are: values that match and cancel, values that are mostly 0, and any bits at all. */
export const otherMagnitudes: Scenario = ({ jobs, random, legal, typical, isDelicate }) => {
  if (isDelicate) return [];
  const draws = {
    small_values: (type: Type) => randomValue(random, type, narrowed(type, 2)),
    sparse_values: (type: Type) => randomValue(random, type, { zeros: 0.6 }),
    any_magnitudes: (type: Type) => randomValue(random, type, narrowed(type, random.between(1, type.width))),
    any_bits: (type: Type) => randomValue(random, type),
  };
  return Object.entries(draws).map(([name, draw]) =>
    testCase(name, inTurn([2 * typical, typical].map((length) => jobs.from(jobs.packets(legal(length), draw))))),
  );
};

/** What float arithmetic gets wrong most easily, each in a test case of its own. */
export const floatCorners: Scenario = ({ layout, jobs, legal, typical }) => {
  const styles = hasFloats(layout) ? (Object.keys(FLOAT_STYLES) as FloatStyle[]) : [];
  const lengths = [2 * typical, 2, typical, 3, typical].map(legal);
  return styles.map((style) =>
    testCase(`floats_${style}`, inTurn(lengths.map((length) => jobs.from(jobs.packets(length, undefined, style))))),
  );
};

export const roundingThresholds: Scenario = ({ layout, jobs, legal, typical, hasStage }) => {
  if (!hasStage) return [];
  // Where each beat gives results of its own, the fewer that share the operands the better.
  const lengths = outputsOf(layout).some(({ beats }) => beats === undefined)
    ? [1, 1, 1, legal(2)]
    : count(4).map(() => legal(typical));
  const found = lengths
    .flatMap((length) => [1n, -1n].map((way) => jobs.nearThresholds(length, way)))
    .filter((job) => job !== undefined);
  return found.length > 0 ? [testCase('rounding_thresholds', inTurn(found))] : [];
};

export const extremes: Scenario = ({ layout, jobs, legal, typical }) => {
  const { maxDepth, size } = layout;
  const affordable = Math.min(MAX_LENGTH, Math.ceil(MAX_POINTS / product(Object.values(size))));
  const reachable = maxDepth !== undefined && maxDepth <= affordable;
  const length = maxDepth === undefined ? typical + 1 : Math.min(maxDepth, affordable);
  const greatest = jobs.packets(legal(2), greatestValue);
  const opposed = { ...greatest, [leaderOf(layout)]: get(jobs.packets(legal(2), extremeValue), leaderOf(layout)) };
  const packets = [jobs.packets(length, extremeValue), greatest, opposed];
  const name = reachable || maxDepth === undefined ? 'extreme_values' : 'extreme_values_short_of_max_depth';
  return [
    testCase(name, inTurn(packets.map((job) => jobs.from(job)))),
    ...(reachable ? [testCase('packet_too_long', jobs.of(maxDepth + 1, 1), { cause: causeBit('overflow') })] : []),
  ];
};

/** Each in a test case of its own, so that its causes are told from the others', and with a good job after it. */
export const hardNumbers: Scenario = ({ jobs, random, isDelicate }) => {
  if (!isDelicate) return [];
  const shrunk = (share: number) => (type: Type) => randomValue(random, type) >> BigInt(Math.floor(share * type.width));
  const draws = {
    zeros: () => 0n,
    any_bits: shrunk(0),
    large_values: shrunk(0.15),
    unit_values: shrunk(0.35),
    small_values: shrunk(0.7),
  };
  return Object.entries(draws).map(([name, draw]) =>
    testCase(name, inTurn([jobs.from(jobs.packets(1, draw)), jobs.of(1)])),
  );
};

/** The last digits of a quotient or a root show only where the divisor is small, and what it multiplies is large. */
export const smallPivots: Scenario = ({ layout, jobs, random, isDelicate }) => {
  if (!isDelicate) return [];
  const first = at(inputsOf(layout), 0).name;
  const job = (share: number): Traffic => {
    const draw = (bits: number) => (type: Type) =>
      randomValue(random, type, narrowed(type, Math.ceil(bits * type.width)));
    const [small, large] = [get(jobs.packets(1, draw(share)), first), jobs.packets(1, draw(share + 0.25))];
    return jobs.from({ ...large, [first]: small });
  };
  return [testCase('small_pivots', inTurn([0.34, 0.37, 0.4, 0.43, 0.46, 0.5].map(job)))];
};

/** A late row stops only the stages behind it, so each row has a stall of its own, with earlier results still ahead. */
export const lateRows: Scenario = ({ layout, jobs, legal, rows, typical }) => {
  const held = heldInputs(layout).map(({ name }) => name);
  if (layout.leader === undefined || layout.dma || held.length === 0) return [];
  const [late, length] = [Math.min(rows, MAX_LATE_ROWS), legal(typical + 1)];
  const lateAt = (turn: number): Traffic =>
    amend(jobs.of(length), (_, name, index) => ({
      pause: held.includes(name) && index === Math.floor(((turn + 1) * rows) / late) - 1 ? length + 2 : 0,
    }));
  return [testCase('each_row_late', inTurn([...count(late).map(lateAt), jobs.of(length)]))];
};

/** More jobs than any buffer holds, while the first result is not taken. And while one input has yet to begin. */
export const fullBuffers: Scenario = ({ layout, jobs, legal, typical }) => {
  const [several, wait] = [count(BUFFERED_JOBS).map(() => legal(typical + 2)), BUFFERED_JOBS * transitCycles(layout)];
  const late = (isLate: (name: string) => boolean): Traffic =>
    amend(jobs.of(...several), (_, name, index) => ({ pause: index === 0 && isLate(name) ? wait : 0 }));
  return [
    testCase(
      'buffers_full',
      late((name) => !isInput(layout, name)),
    ),
    ...(layout.period !== undefined && heldInputs(layout).length > 1
      ? [
          testCase(
            'one_input_far_ahead',
            late((name) => name === leaderOf(layout)),
          ),
        ]
      : []),
  ];
};

/** Producers that wait for one thing before they send the next, and would deadlock a core that waits for them. */
export const producersInSequence: Scenario = ({ layout, jobs, legal, typical }) => {
  const ports = heldInputs(layout).filter(({ name }) => name !== leaderOf(layout));
  const held = ports.map(({ name }) => name);
  const heldBeats = ports.reduce((sum, stream) => sum + transfersFor(layout, stream, stream.beats ?? 0), 0);
  if (held.length === 0) return [];
  const heldFirst = amend(jobs.of(legal(2)), (_, name) => (name === leaderOf(layout) ? { due: heldBeats } : {}));
  const earlier = jobs.of(legal(typical));
  const sentEarly = (name: string, index: number): boolean => held.includes(name) && index === 0;
  const later = amend(jobs.of(1), (_, name, index) => {
    const waits = isInput(layout, name) && !sentEarly(name, index);
    return waits ? { due: beatCount(earlier) + held.length } : {};
  });
  return [testCase('held_inputs_first', heldFirst), testCase('load_waits_for_results', inTurn([earlier, later]))];
};

export const kept: Scenario = ({ layout, jobs, legal, typical }) => {
  if (!layout.keep) return [];
  const sharing = (...lengths: number[]): Traffic => jobs.sharingHeldInputs(lengths.map(legal));
  return [
    testCase('held_inputs_kept', inTurn([sharing(1, typical + 1, 2), jobs.stalled(sharing(2, 1), 0.5), jobs.of(1)])),
  ];
};

export const sums: Scenario = ({ layout, jobs, legal, typical }) => {
  const { summing } = layout;
  if (!summing) return [];
  const { maxJobs, maxBeats, stream } = summing;
  const alike = (times: number, length: number): number[] =>
    count(Math.min(times, MAX_SUMMED)).map(() => legal(length));
  const [few, length] = [Math.min(3, maxJobs), Math.min(maxBeats, typical + 1)];
  const mixed = (): Traffic =>
    inTurn([jobs.summed(alike(few, length)), jobs.of(1), jobs.summed(alike(few, 1)), jobs.summed(alike(2, length))]);
  const wrong = (name: string, cause: Cause, traffic: Traffic): TestCase =>
    testCase(name, inTurn([traffic, jobs.summed(alike(2, length))]), { cause: causeBit(cause) });
  const isPaced = outputsOf(layout).some(({ beats }) => beats === undefined);
  const [mayClaimMore, mayRunOver] = [
    maxJobs < Math.min(MAX_SUMMED, 2 ** streamNamed(layout, stream).type.width - 1),
    isPaced && maxBeats <= MAX_SUMMED,
  ];
  return [
    testCase('sums', inTurn([mixed(), jobs.stalled(mixed(), 0.5)])),
    testCase('largest_sum', jobs.summed(alike(maxJobs, 1), undefined, extremeValue)),
    wrong('sum_of_no_jobs', 'malformed', jobs.summed(alike(1, length), 0)),
    ...(mayClaimMore ? [wrong('sum_of_too_many_jobs', 'overflow', jobs.summed(alike(maxJobs + 1, 1)))] : []),
    ...(isPaced && maxBeats > 1
      ? [wrong('sum_of_unlike_jobs', 'malformed', inTurn([jobs.summed([1, 2]), jobs.summed([2, 1])]))]
      : []),
    ...(mayRunOver
      ? [
          testCase('full_store', inTurn([jobs.summed(alike(2, maxBeats)), jobs.of(maxBeats + 1)])),
          wrong('sum_too_long', 'overflow', jobs.summed(alike(2, maxBeats + 1))),
        ]
      : []),
  ];
};

export const malformed: Scenario = ({ layout, jobs, random, legal }) =>
  inputsOf(layout).flatMap((stream) => {
    const { name } = stream;
    if (name === layout.leader) return [];
    const length = legal(4);
    const proper = beatsIn(stream, extentsOf(layout, length));
    const sending = (label: string, sent: number): TestCase => {
      const packets = jobs.packets(length);
      const more = count(4).flatMap(() => get(packets, name));
      const wrong = jobs.from({ ...packets, [name]: more.slice(0, sent) });
      const traffic = jobs.stalled(inTurn([jobs.of(legal(2)), wrong, jobs.of(length)]), 0.2);
      return testCase(`${name}_${label}`, traffic, { cause: causeBit('malformed') });
    };
    const short = proper > 1 ? [sending('ends_early', random.between(1, proper - 1))] : [];
    return [...short, sending('runs_long', proper + random.between(1, 3))];
  });

/** A packet that ends within a line, or before its first window is whole, is filled up with zeros. */
export const brokenImages: Scenario = ({ layout: { window }, jobs, random, legal }) => {
  if (!window) return [];
  const { streams, width, reach, strides } = window;
  const ending = (name: string, beats: number): TestCase => {
    const packets = jobs.packets(2 * strides[0] + 1);
    const wrong = jobs.from({ ...packets, ...keyed(streams, (stream) => get(packets, stream).slice(0, beats)) });
    return testCase(name, jobs.stalled(inTurn([jobs.of(legal(2)), wrong, jobs.of(1)]), 0.2), {
      cause: causeBit('malformed'),
    });
  };
  const within = (line: number): TestCase =>
    ending(`ends_within_line_${line}`, line * width + random.between(1, width - 1));
  return [
    ...(width > 1 ? ascending([0, reach + strides[0] - 1, reach + strides[0]]).map(within) : []),
    ...(reach > 0 ? [ending('ends_before_a_window', random.between(1, reach) * width)] : []),
  ];
};

/** Under DMA a packet can end within a beat, and the rest of that beat is then 0. */
export const cutShort: Scenario = ({ layout, jobs, legal }) =>
  inputsOf(layout).flatMap((stream) => {
    const { name, lanes } = stream;
    if (!layout.dma || lanes === 1) return [];
    const packets = jobs.packets(legal(2));
    const sent = get(packets, name);
    const short = at(sent, sent.length - 1).slice(0, -1);
    const padded = jobs.from({ ...packets, [name]: sent.with(-1, [...short, 0n]) });
    const wrong = { ...padded, [name]: transfersOf(layout, stream, sent.with(-1, short)) };
    return testCase(`${name}_ends_within_a_beat`, inTurn([wrong, jobs.of(legal(2))]), { cause: causeBit('malformed') });
  });

export const resets: Scenario = ({ layout, jobs, random, legal, rows, typical }) => {
  const length = legal(2 * typical + 2);
  const transit = transitCycles(layout);
  const blocked = amend(jobs.of(length, length), (_, name) => ({
    pause: isInput(layout, name) ? 0 : 4 * transit,
  }));
  return [
    testCase('broken_off_in_mid_packet', jobs.of(length, length), { cut: random.between(1, Math.max(1, rows - 1)) }),
    testCase('broken_off_with_results_waiting', blocked, { reset: 1, cut: length + transit }),
    testCase('after_reset', jobs.stalled(jobs.of(length, 1), 0.2), { reset: 1 }),
    testCase('offered_in_reset', jobs.of(1), { reset: 4 }),
  ];
};
