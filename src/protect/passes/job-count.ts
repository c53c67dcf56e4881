import { at, byName, get } from '../../base/index.js';
import { allOf, anyOf, bitsFor, bool, LOW, uint, type Bit } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import { inputsOf } from '../../kernel/index.js';
import { axisOf, heldInputs, type PacketLayout, type StreamLayout } from '../../shell/index.js';

/** A core's progress, as seen from its ports. */
interface JobCount {
  /** No part of any job is in the core, and no held value is kept for one. */
  readonly isIdle: Bit;
  /** Whether an input's next beat belongs to a job that has begun. */
  isOwed(stream: StreamLayout): Bit;
  close(moves: (stream: StreamLayout) => Bit): void;
}

/** More jobs than any buffer holds. */
const SLACK = 2048;

/** Counts the packets that have begun on each input, and ended on each output. */
export function jobCount(m: Part, layout: PacketLayout): JobCount {
  const { streams, maxDepth = 0, keep, leader } = layout;
  const bits = bitsFor(maxDepth + SLACK + Math.max(...streams.map(({ latency = 0 }) => latency))) + 1;
  const inputs = inputsOf(layout);
  const state = m.group('The packets that have passed each port, and whether an input is in the middle of one.');
  const packets = byName(streams, ({ name }) => state.register(`${name}_packets`, uint(bits)));
  const midway = byName(inputs, ({ name }) => state.register(`${name}_midway`, bool));
  const [first, ...others] = Object.values(packets);
  const lastOf = (port: StreamLayout): Bit => m.read(axisOf(port).last);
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
        ? allOf([moves(at(leading, 0)), lastOf(at(leading, 0)), m.read(axisOf(at(leading, 0)).user)])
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
