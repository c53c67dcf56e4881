import type { ControlRequest } from '../../array/index.js';
import { cached, count, get, memoized, own } from '../../base/index.js';
import { concat, type Bit, type Module, type Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import { inputsOf, outputsOf, type Stream } from '../../kernel/index.js';
import { streamNamed, type StreamLayout } from '../packets.js';
import { Shell } from '../shell.js';
import type { Move } from '../stages.js';
import { Collector, collectorPart } from './collector.js';
import { streamingControl, type OutputStrobe, type StreamingControl } from './control.js';
import { feeder } from './feeder.js';
import { lastOwnMove, streamedLayout, type Streamed } from './timing.js';

/** The shell of a projection: one pipeline from port to port, which takes packets of any length and can stall. */
export class StreamingShell extends Shell {
  readonly #control: StreamingControl;

  /** By stage, as a part reads it. */
  readonly movesIn = memoized((m: Part): Move => {
    const stages = count(lastOwnMove(this.topology) + 1);
    const moves = new Map<number, Bit>();
    return (stage) => {
      const bit = Math.min(stage, stages.length - 1);
      return cached(moves, bit, () => this.offer(m, 'move', () => concat(stages.map(this.#control.move))).bit(bit));
    };
  });

  constructor(readonly topology: Streamed) {
    super(streamedLayout(topology), {
      engine: `The array of ${topology.kernel.name} in its stream shell.`,
      control: 'Handshakes, packet framing and the strobes of the array.',
    });
    this.#control = streamingControl(this.m, topology, this.layout);
  }

  answer(m: Part, request: ControlRequest): Value {
    if (request.kind === 'move') return this.movesIn(m)(request.at);
    const strobeAt = own(this.#control.strobes, request.kind);
    if (!strobeAt || !('at' in request)) return this.unanswered(request);
    const { lastOffset, lag = 0 } = this.topology;
    return this.offer(m, request.kind, () => concat(count(lastOffset + lag + 1).map(strobeAt))).bit(request.at);
  }

  feeders(): Module[] {
    return inputsOf(this.topology.kernel).map((stream) => feeder(this, stream));
  }

  collectors(): Module[] {
    return outputsOf(this.topology.kernel).map((stream) => {
      const m = collectorPart(stream);
      const collector = new Collector(m, this, stream);
      return collector.finish(collector.lanes());
    });
  }

  portOf({ name }: Stream): StreamLayout {
    return streamNamed(this.layout, name);
  }

  /** High when a beat leaves an input's register. */
  taken(m: Part, { name }: Pick<Stream, 'name'>): Bit {
    return this.offer(m, `${name}:take`, () => get(this.#control.inputs, name).take);
  }

  /** A bit for each stage up to `last`, which says whether it holds a beat of an input. */
  validStages(m: Part, { name }: Stream, last: number): Value {
    return this.offer(m, `${name}:valid`, () => concat(count(last + 1).map(get(this.#control.inputs, name).valid)));
  }

  skidFull(m: Part, { name }: Stream): Bit {
    return this.offer(m, `${name}:skid_full`, () => get(this.#control.outputs, name).skidFull);
  }

  ofOutput(m: Part, { name }: Stream, kind: OutputStrobe): Bit {
    return this.offer(m, `${name}:${kind}`, get(this.#control.outputs, name)[kind]);
  }

  ofTrailer(m: Part, kind: 'due' | 'place'): Value {
    return this.offer(m, `trailer:${kind}`, () => this.#control.trailer[kind]);
  }
}
