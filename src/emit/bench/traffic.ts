import type { StreamProtocol } from '../../array/blueprint.js';
import { extentsOf, heldInputs, toPacket, toTensor } from '../../array/layout.js';
import type { Packet, StreamLayout } from '../../array/layout.js';
import { byName, count, get, mapValues, product } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Random } from '../../base/random.js';
import type { Type } from '../../hdl/type.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { shapeOf } from '../../kernel/tensor.js';
import { beatsOf } from './episode.js';
import type { Beat } from './episode.js';
import { randomValue } from './values.js';

/** Beats by stream: one job, or several in a row. */
export type Traffic = Dictionary<readonly Beat[]>;

/** Makes up jobs for a core, each with the results that its reference model gives. */
export class Jobs {
  /** Beats in a held packet, or 1. */
  readonly rows: number;

  constructor(
    private readonly protocol: StreamProtocol,
    private readonly random: Random,
  ) {
    this.rows = Math.max(...protocol.layout.streams.map(({ beats = 1 }) => beats));
  }

  /** The nearest length that the core accepts. */
  readonly legal = (length: number): number => Math.min(length, this.protocol.layout.maxDepth ?? length);

  /** Input packets for a job of `length` beats. */
  packets(length: number, draw = (type: Type): bigint => randomValue(this.random, type)): Dictionary<Packet> {
    const extents = extentsOf(this.protocol.layout, length);
    return byName(inputsOf(this.protocol.layout), (stream) => {
      const shape = shapeOf(stream.subscripts, extents);
      return toPacket(stream, extents, { shape, values: count(product(shape)).map(() => draw(stream.type)) });
    });
  }

  /** The packets as they are, and the results of what the core makes of them: each padded or cut to its length. */
  from(packets: Dictionary<Packet>): Traffic {
    const { layout, reference } = this.protocol;
    const { length } = get(packets, layout.leader);
    const extents = extentsOf(layout, length);
    const framed = (stream: StreamLayout): Packet =>
      count(stream.beats ?? length).map((beat) => get(packets, stream.name)[beat] ?? count(stream.lanes).map(() => 0n));
    const results = reference(
      extents,
      byName(inputsOf(layout), (stream) => toTensor(stream, extents, framed(stream))),
    );
    const expected = byName(outputsOf(layout), (stream) => toPacket(stream, extents, get(results, stream.name)));
    return mapValues({ ...packets, ...expected }, beatsOf);
  }

  /** Random jobs of these lengths, one after another. */
  of(...lengths: number[]): Traffic {
    return inTurn(lengths.map((length) => this.from(this.packets(length))));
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
