import { at, byName, cached, count, get, mapValues, own, product } from '../../base/index.js';
import type { Dictionary, Random } from '../../base/index.js';
import { jobCost, type Expected, type StreamProtocol } from '../../design/index.js';
import { wrapTo, type Type } from '../../hdl/index.js';
import { inputsOf, outputsOf, shapeOf, startedBy, type Extents, type Tensor } from '../../kernel/index.js';
import {
  beatsIn,
  extentsOf,
  heldInputs,
  inputsAndConstants,
  lengthOf,
  streamNamed,
  toPacket,
  toTensor,
} from '../../shell/index.js';
import type { Packet, PacketLayout, StreamLayout } from '../../shell/index.js';
import { calibrationOf } from '../stimulus/calibrate.js';
import { randomValue } from '../stimulus/distribution.js';
import { FLOAT_STYLES, type FloatDraw, type FloatStyle } from '../stimulus/floats.js';
import { atRoundingThresholds } from '../stimulus/rounding.js';
import type { JobOutput } from '../stimulus/saturation.js';
import { transfersOf } from './test-case.js';
import { amend, inTurn, type Traffic } from './traffic.js';

/** The work that may go into a testbench: points of the golden model, and values in its vectors. */
export interface Budget {
  points: number;
  values: number;
}

export class OverBudget extends Error {}

type Draw = (type: Type) => bigint;

// Where a job has more points than this, a few jobs are used over and over, which keeps the golden model quick.
const MANY_POINTS = { ofSetSize: 2 ** 14, ofAnyLength: 2 ** 17 };
const [TWO_JOB_POINTS, ONE_JOB_POINTS] = [2 ** 22, 2 ** 25];

function extentsIn(layout: PacketLayout, packets: Dictionary<Packet>): Extents {
  return extentsOf(layout, layout.leader === undefined ? 1 : lengthOf(layout, get(packets, layout.leader).length));
}

/** What the core makes of some packets: each padded or cut to its length. */
function framed(layout: PacketLayout, packets: Dictionary<Packet>): Dictionary<Tensor> {
  const extents = extentsIn(layout, packets);
  const whole = (stream: StreamLayout): Packet =>
    count(beatsIn(stream, extents)).map(
      (beat) => own(packets, stream.name)?.[beat] ?? count(stream.lanes).map(() => 0n),
    );
  return byName(inputsAndConstants(layout), (stream) => toTensor(stream, extents, whole(stream)));
}

/** The packet of each output for one job, or for several that are summed. The last has the stage's inputs. */
function resultsOf(
  { layout, stages = [] }: StreamProtocol,
  jobs: readonly Dictionary<Packet>[],
  expected: readonly Expected[],
): { packets: Dictionary<Packet>; staged: Dictionary<NonNullable<JobOutput['staged']>> } {
  const [last, { outputs }] = [at(jobs, jobs.length - 1), at(expected, jobs.length - 1)];
  const extents = extentsIn(layout, last);
  const joined = (output: StreamLayout, join: (value: bigint, earlier: bigint) => bigint): Tensor => {
    const all = jobs.map((packets, job) =>
      toPacket(output, extentsIn(layout, packets), get(at(expected, job).outputs, output.name)),
    );
    const whole = all.reduce((earlier, packet) => {
      const kept = earlier.slice(0, layout.summing?.maxBeats);
      return packet.map((lanes, beat) => lanes.map((value, lane) => join(value, kept[beat]?.[lane] ?? 0n)));
    });
    return toTensor(output, extents, whole);
  };
  const staged = stages.map(({ port, type, others, finish }) => {
    const inputs = {
      ...framed(layout, last),
      ...byName(others, (flag) => joined(flag, (value, earlier) => value | earlier)),
    };
    return {
      name: port.name,
      sums: joined(port, (value, earlier) => wrapTo(type, value + earlier)),
      finish: (given: Tensor): Tensor => finish(extents, given, inputs),
    };
  });
  const finished = { ...outputs, ...byName(staged, ({ sums, finish }) => finish(sums)) };
  const packets = byName(outputsOf(layout), (stream) => toPacket(stream, extents, get(finished, stream.name)));
  return { packets, staged: byName(staged, (stage) => stage) };
}

/** The input beats of one job, or of several that are summed. */
function sentBeats(layout: PacketLayout, jobs: readonly Dictionary<Packet>[]): Traffic {
  return byName(inputsOf(layout), (stream) =>
    (stream.staged ? jobs.slice(-1) : jobs).flatMap((packets) =>
      transfersOf(layout, stream, get(packets, stream.name)),
    ),
  );
}

/** Makes up jobs for a core, each with the results that its reference model gives. */
export class Jobs {
  /** Beats in a held packet, or 1. */
  readonly rows: number;
  /** What is left to spend. Past it, making a job throws `OverBudget`. */
  budget: Budget = { points: Infinity, values: Infinity };
  /** A packet for each of the stage's constants, which every job has in place of its own. */
  constants: Dictionary<Packet> = {};
  readonly #few = new Map<string, Traffic>();
  #made = 0;
  #styled = 0;

  constructor(
    private readonly protocol: StreamProtocol,
    private readonly random: Random,
    private readonly onOutput?: (output: JobOutput) => void,
  ) {
    this.rows = Math.max(...protocol.layout.streams.map(({ beats = 1 }) => beats));
  }

  /** The nearest length that the core accepts. */
  readonly legal = (length: number): number => {
    const { maxDepth = length, window } = this.protocol.layout;
    // A few lines of an image show all that more would.
    return window && window.width > 1 ? 1 + ((length - 1) % (2 * window.strides[0] + 3)) : Math.min(length, maxDepth);
  };

  /** Input packets for a job of `length` beats. Unless values are given, they are drawn so that the results follow the array. */
  packets(length: number, given?: Draw, style?: FloatStyle): Dictionary<Packet> {
    this.#spend('points', jobCost(this.protocol, length));
    this.#spend('values', this.#valuesIn(length));
    const extents = extentsOf(this.protocol.layout, length);
    const sampled = given ? undefined : this.protocol.sample?.(this.random);
    const calibration = calibrationOf(this.protocol);
    let floats: FloatDraw | undefined;
    return byName(inputsAndConstants(this.protocol.layout), (stream) => {
      if (stream.name === this.protocol.layout.summing?.stream) return [[1n]];
      const [shape, tensor] = [shapeOf(stream.subscripts, extents), own(sampled ?? {}, stream.name)];
      if (tensor) return toPacket(stream, extents, tensor);
      const factors = startedBy(this.protocol.kernel, stream) ? 2 : 1;
      const usual: Draw = (type) =>
        type.float
          ? (floats ??= this.#floats(Math.max(length, this.rows), style))(type.float, factors)
          : randomValue(this.random, type, own(calibration, stream.name));
      const draw = given ?? usual;
      return toPacket(stream, extents, { shape, values: count(product(shape)).map(() => draw(stream.type)) });
    });
  }

  drawConstants(): void {
    const { constants } = this.protocol.layout;
    if (!constants) return;
    const packets = this.packets(1);
    this.constants = byName(constants, ({ name }) => get(packets, name));
    this.#few.clear();
  }

  /** The packets as they are, and their results. Several jobs are summed, and the last brings the stage's inputs. */
  from(...given: Dictionary<Packet>[]): Traffic {
    const jobs = given.map((packets) => ({ ...packets, ...this.constants }));
    const { layout, reference } = this.protocol;
    const expected = jobs.map((packets) => reference(extentsIn(layout, packets), framed(layout, packets)));
    const cause = expected.reduce((bits, job) => bits | job.cause, 0);
    const { packets, staged } = resultsOf(this.protocol, jobs, expected);
    const results = mapValues(packets, (packet, name) => {
      const ofStage = own(staged, name);
      this.onOutput?.({ name, shown: ofStage?.finish(ofStage.sums).values ?? packet.flat(), staged: ofStage });
      return transfersOf(layout, streamNamed(layout, name), packet);
    });
    return { ...sentBeats(layout, jobs), ...(cause === 0 ? results : amend(results, () => ({ cause }))) };
  }

  /** Random jobs of these lengths, one after another. */
  of(...lengths: number[]): Traffic {
    const isSetSize = this.protocol.layout.leader === undefined;
    const job = (length: number): Traffic => {
      const [cost, fresh] = [jobCost(this.protocol, length), (): Traffic => this.from(this.packets(length))];
      if (cost <= MANY_POINTS[isSetSize ? 'ofSetSize' : 'ofAnyLength']) return fresh();
      const few = cost > ONE_JOB_POINTS ? 1 : cost > TWO_JOB_POINTS ? 2 : 3;
      const key = `${this.#made++ % few} ${isSetSize ? '' : length}`;
      if (this.#few.has(key)) this.#spend('values', this.#valuesIn(length));
      return cached(this.#few, key, fresh);
    };
    return inTurn(lengths.map(job));
  }

  /** A job whose sums lie next to the stage's rounding thresholds, if it has any. */
  nearThresholds(length: number, way: bigint): Traffic | undefined {
    const { layout } = this.protocol;
    const found = atRoundingThresholds(
      this.protocol,
      framed(layout, { ...this.packets(length), ...this.constants }),
      length,
      way,
      this.random,
    );
    const extents = extentsOf(layout, length);
    if (!found) return undefined;
    const job = byName(inputsOf(layout), (stream) => toPacket(stream, extents, get(found, stream.name)));
    if (!layout.summing || length > layout.summing.maxBeats) return this.from(job);
    // Zeros come second, so that these sums pass through the accumulator's memory too.
    const counted = { [layout.summing.stream]: [[2n]] };
    const zeros = mapValues(job, (packet, name) =>
      streamNamed(layout, name).staged ? packet : packet.map((lanes) => lanes.map(() => 0n)),
    );
    return this.from({ ...job, ...counted }, { ...zeros, ...counted });
  }

  /** Jobs of these lengths whose results are summed, and which are announced as `claimed` jobs. */
  summed(lengths: readonly number[], claimed: number = lengths.length, draw?: Draw): Traffic {
    const { stream = '' } = this.protocol.layout.summing ?? {};
    return this.from(...lengths.map((length) => ({ ...this.packets(length, draw), [stream]: [[BigInt(claimed)]] })));
  }

  /** Random jobs of which only the first sends held inputs, and the others keep them. */
  sharingHeldInputs(lengths: readonly number[]): Traffic {
    const common = this.packets(1);
    const held = byName(heldInputs(this.protocol.layout), ({ name }) => get(common, name));
    return inTurn(
      lengths.map((length, job) => {
        const traffic = this.from({ ...this.packets(length), ...held });
        const sent = job === 0 ? traffic : { ...traffic, ...mapValues(held, () => []) };
        const keeps = job < lengths.length - 1;
        // Only the last beat's tuser counts, so the others carry the opposite.
        return amend(sent, ({ last }) => ({ user: last === keeps }));
      }),
    );
  }

  /** The same traffic, with this share of its beats delayed by a few cycles. */
  stalled(traffic: Traffic, share: number): Traffic {
    return amend(traffic, () => ({ pause: this.random.chance(share) ? this.random.between(1, 5) : 0 }));
  }

  /** Jobs take the styles in turn, so that even a short workload has the first few. */
  #floats(terms: number, style?: FloatStyle): FloatDraw {
    const styles = Object.values(FLOAT_STYLES);
    return (style ? FLOAT_STYLES[style] : at(styles, this.#styled++ % styles.length))(this.random, terms);
  }

  #valuesIn(length: number): number {
    const [{ streams }, extents] = [this.protocol.layout, extentsOf(this.protocol.layout, length)];
    return streams.reduce((sum, stream) => sum + beatsIn(stream, extents) * stream.lanes, 0);
  }

  #spend(kind: keyof Budget, amount: number): void {
    if (amount > this.budget[kind]) throw new OverBudget();
    this.budget[kind] -= amount;
  }
}
