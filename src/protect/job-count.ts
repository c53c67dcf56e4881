import { heldInputs } from '../array/layout.js';
import type { PacketLayout, StreamLayout } from '../array/layout.js';
import { at, byName, get } from '../base/collections.js';
import type { Part } from '../hdl/assemble.js';
import { allOf, anyOf, LOW } from '../hdl/logic.js';
import { bitsFor, bool, uint } from '../hdl/type.js';
import type { Bit } from '../hdl/value.js';
import { inputsOf } from '../kernel/kernel.js';

/** What can be told from a core's ports alone. */
interface JobCount {
  /** No part of any job is in the core, and no held value is kept for one. */
  readonly isIdle: Bit;
  /** Whether an input's next beat belongs to a job that has begun. */
  isOwed(stream: StreamLayout): Bit;
  close(moves: (stream: StreamLayout) => Bit): void;
}

/** More jobs than any buffer holds. */
const SLACK = 2048;

export function movesAtPort(m: Part, { port }: StreamLayout): Bit {
  return m.flag(`${port}_tvalid`).and(m.flag(`${port}_tready`));
}

/** Counts the packets that have begun on each input, and ended on each output. */
export function jobCount(m: Part, layout: PacketLayout): JobCount {
  const { streams, maxDepth = 0, keep, leader } = layout;
  const bits = bitsFor(maxDepth + SLACK + Math.max(...streams.map(({ latency = 0 }) => latency))) + 1;
  const inputs = inputsOf(layout);
  const packets = byName(streams, ({ name }) => m.register(`${name}_packets`, uint(bits)));
  const midway = byName(inputs, ({ name }) => m.register(`${name}_midway`, bool));
  const [first, ...others] = Object.values(packets);
  const lastOf = ({ port }: StreamLayout): Bit => m.flag(`${port}_tlast`);
  return {
    isIdle: allOf([
      ...others.map((counter) => counter.eq(first ?? 0)),
      ...Object.values(midway).map((flag) => flag.not()),
    ]).named('is_idle'),
    isOwed: ({ name }) => {
      const behind = inputs.flatMap((other) =>
        other.name === name
          ? []
          : get(packets, name)
              .sub(get(packets, other.name))
              .bit(bits - 1),
      );
      return anyOf([get(midway, name), ...behind]);
    },
    close: (moves) => {
      const leading = inputs.filter(({ name }) => name === leader);
      // Held values that are kept stand for the next job's packet.
      const keeps = keep
        ? allOf([moves(at(leading, 0)), lastOf(at(leading, 0)), m.flag(`${at(leading, 0).port}_tuser`)])
        : LOW;
      for (const stream of streams) {
        const [counter, flag] = [
          get(packets, stream.name),
          inputs.includes(stream) ? get(midway, stream.name) : undefined,
        ];
        flag?.set(lastOf(stream).not(), { when: moves(stream) });
        const counted = counter.add(moves(stream).and(flag ? flag.not() : lastOf(stream)));
        counter.set((heldInputs(layout).includes(stream) ? counted.add(keeps) : counted).wrap(counter.type));
      }
    },
  };
}
