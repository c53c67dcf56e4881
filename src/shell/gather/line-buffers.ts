import { CodedWords, type Hardening } from '../../array/index.js';
import { at, count } from '../../base/index.js';
import { bitsFor, bool, concat, gated, stored, uint, type Module } from '../../hdl/index.js';
import { bundle, Part, qualified, signal, type Signal } from '../../hdl/signals/index.js';
import type { StreamLayout } from '../packets.js';

/** A delay of a port's beats in a ring of RAM, whose read register is the last of its `depth` places. */
export interface LineBuffer
  extends Readonly<Record<'steps' | 'isFilled', Signal<1>>>, Readonly<Record<'writeAt' | 'readAt', Signal>> {
  readonly name: string;
  readonly depth: number;
  readonly lanes: readonly Readonly<Record<'entering' | 'leaving', Signal>>[];
}

export function lineBuffer(name: string, { lanes, type }: StreamLayout, depth: number): LineBuffer {
  const address = uint(bitsFor(depth));
  const wires = bundle(name, { steps: bool, isFilled: bool, writeAt: address, readAt: address });
  const lane = (number: number): LineBuffer['lanes'][number] => ({
    entering: qualified(signal(`${name}:entering_${number}`, type), wires.steps),
    leaving: signal(`${name}:leaving_${number}`, type),
  });
  return { ...wires, name, depth, lanes: count(lanes).map(lane) };
}

/** They are coded, and not copied with the windows' logic. A word reads as 0, and is not checked, until its ring has been filled. */
export function lineBuffers(buffers: readonly LineBuffer[], hardening: Hardening): Module {
  const m = new Part('line_buffers', 'The lines between the taps of a window.', 'skew');
  const words = new CodedWords(m, hardening, 'line_buffers');
  for (const { name, depth, lanes, steps, isFilled, writeAt, readAt } of buffers) {
    const coded = lanes.map(({ entering }, lane) => words.encoded(`${name}_${lane}`, m.read(entering)));
    const [data, { type }] = [concat(coded), at(coded, 0)];
    const memory = m.memory(name, data.type, 2 ** bitsFor(depth));
    memory.write(m.read(writeAt), data, { when: m.read(steps) });
    const word = gated(stored(m, name, memory.read(m.read(readAt)), m.read(steps)), m.read(isFilled));
    lanes.forEach(({ leaving }, lane) => {
      const own = word.bits((lane + 1) * type.width - 1, lane * type.width).as(type);
      m.drive(
        leaving,
        words.decoded(`${name}_${lane}`, own, leaving.type, () => m.read(isFilled)),
      );
    });
  }
  words.report();
  return m.finish();
}
