import type { Expected, StreamProtocol } from '../../array/blueprint.js';
import { extentsOf, heldInputs, streamNamed, toPacket, toTensor } from '../../array/layout.js';
import type { Packet, PacketLayout, StreamLayout } from '../../array/layout.js';
import { at, byName, cached, count, get, mapValues, own, product } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Random } from '../../base/random.js';
import { wrapTo } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { shapeOf } from '../../kernel/tensor.js';
import type { Tensor } from '../../kernel/tensor.js';
import { transfersOf } from './episode.js';
import type { Beat } from './episode.js';
import { randomValue } from './values.js';

/** Beats by stream: one job, or several in a row. */
export type Traffic = Dictionary<readonly Beat[]>;

// Where every job has more points than this, a few jobs are used over and over, which keeps the golden model quick.
const MANY_POINTS = 2 ** 14;
const FEW_JOBS = 3;

function lengthOf({ leader }: PacketLayout, packets: Dictionary<Packet>): number {
  return leader === undefined ? 1 : get(packets, leader).length;
}

/** What the core makes of some packets: each padded or cut to its length. */
function framed(layout: PacketLayout, packets: Dictionary<Packet>): Dictionary<Tensor> {
  const length = lengthOf(layout, packets);
  const whole = ({ name, beats = length, lanes }: StreamLayout): Packet =>
    count(beats).map((beat) => own(packets, name)?.[beat] ?? count(lanes).map(() => 0n));
  return byName(inputsOf(layout), (stream) => toTensor(stream, extentsOf(layout, length), whole(stream)));
}

/** The packet of each output for one job, or for several that are summed. The last has the stage's inputs. */
function resultsOf(
  { layout, stage }: StreamProtocol,
  jobs: readonly Dictionary<Packet>[],
  expected: readonly Expected[],
): Dictionary<Packet> {
  const results = jobs.map((packets, job) => {
    const extents = extentsOf(layout, lengthOf(layout, packets));
    return byName(outputsOf(layout), (stream) =>
      toPacket(stream, extents, get(at(expected, job).outputs, stream.name)),
    );
  });
  if (!stage) return at(results, 0);
  const { port, type, finish } = stage;
  const sum = results
    .map((packets) => get(packets, port.name))
    .reduce((earlier, packet) => {
      const kept = earlier.slice(0, layout.summing?.maxBeats);
      return packet.map((lanes, beat) => lanes.map((value, lane) => wrapTo(type, value + (kept[beat]?.[lane] ?? 0n))));
    });
  const last = at(jobs, jobs.length - 1);
  const extents = extentsOf(layout, lengthOf(layout, last));
  const finished = finish(extents, toTensor(port, extents, sum), framed(layout, last));
  return { ...at(results, 0), [port.name]: toPacket(port, extents, finished) };
}

/** The input beats of one job, or of several that are summed. */
export function sentBeats(layout: PacketLayout, jobs: readonly Dictionary<Packet>[]): Traffic {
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
  readonly #few = new Map<number, Traffic>();
  #made = 0;

  constructor(
    private readonly protocol: StreamProtocol,
    private readonly random: Random,
  ) {
    this.rows = Math.max(...protocol.layout.streams.map(({ beats = 1 }) => beats));
  }

  /** The nearest length that the core accepts. */
  readonly legal = (length: number): number => Math.min(length, this.protocol.layout.maxDepth ?? length);

  /** Input packets for a job of `length` beats. */
  packets(length: number, given?: (type: Type) => bigint): Dictionary<Packet> {
    const extents = extentsOf(this.protocol.layout, length);
    const sampled = given ? undefined : this.protocol.sample?.(this.random);
    const draw = given ?? ((type: Type): bigint => randomValue(this.random, type));
    return byName(inputsOf(this.protocol.layout), (stream) => {
      if (stream.name === this.protocol.layout.summing?.stream) return [[1n]];
      const [shape, tensor] = [shapeOf(stream.subscripts, extents), own(sampled ?? {}, stream.name)];
      if (tensor) return toPacket(stream, extents, tensor);
      return toPacket(stream, extents, { shape, values: count(product(shape)).map(() => draw(stream.type)) });
    });
  }

  /** The packets as they are, and their results. Several jobs are summed, and the last brings the stage's inputs. */
  from(...jobs: Dictionary<Packet>[]): Traffic {
    const { layout, reference } = this.protocol;
    const expected = jobs.map((packets) =>
      reference(extentsOf(layout, lengthOf(layout, packets)), framed(layout, packets)),
    );
    const cause = expected.reduce((bits, job) => bits | job.cause, 0);
    const results = mapValues(resultsOf(this.protocol, jobs, expected), (packet, name) =>
      transfersOf(layout, streamNamed(layout, name), packet),
    );
    return { ...sentBeats(layout, jobs), ...(cause === 0 ? results : amend(results, () => ({ cause }))) };
  }

  /** Random jobs of these lengths, one after another. */
  of(...lengths: number[]): Traffic {
    const { leader, size } = this.protocol.layout;
    const fresh = (length: number): Traffic => this.from(this.packets(length));
    const isCostly = leader === undefined && (this.protocol.points ?? product(Object.values(size))) > MANY_POINTS;
    return inTurn(
      lengths.map((length) =>
        isCostly ? cached(this.#few, this.#made++ % FEW_JOBS, () => fresh(length)) : fresh(length),
      ),
    );
  }

  /** Jobs of these lengths whose results are summed, and which are announced as `claimed` jobs. */
  summed(lengths: readonly number[], claimed: number = lengths.length, draw?: (type: Type) => bigint): Traffic {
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
}

export function inTurn(jobs: readonly Traffic[]): Traffic {
  return mapValues(jobs[0] ?? {}, (_, stream) => jobs.flatMap((job) => get(job, stream)));
}

export function amend(traffic: Traffic, change: (beat: Beat, stream: string, index: number) => Partial<Beat>): Traffic {
  return mapValues(traffic, (beats, stream) =>
    beats.map((beat, index) => ({ ...beat, ...change(beat, stream, index) })),
  );
}

export function beatCount(traffic: Traffic): number {
  return Object.values(traffic).reduce((total, beats) => total + beats.length, 0);
}

/** The bits of `error_cause` that the numbers in some traffic raise. */
export function causeOf(traffic: Traffic): number {
  return Object.values(traffic)
    .flat()
    .reduce((bits, { cause = 0 }) => bits | cause, 0);
}
