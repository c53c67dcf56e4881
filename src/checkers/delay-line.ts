import { at, count, requireWhole } from '../base/index.js';
import { bool, concat, enableOf, module, preserved, requireBuilder } from '../hdl/index.js';
import type { Builder, Value, WriteOptions } from '../hdl/index.js';
import type { Rails } from '../hdl/signals/index.js';
import { parityRails } from './parity.js';

export interface Delayed<W extends number> {
  readonly value: Value<W>;
  readonly rails: Rails;
}

const MAX_STAGES = 1024;

/**
 * A value some cycles later, through Carter and Schneider's shift register. One more flip-flop follows what enters and
 * leaves, so the parity of the whole line never changes, and a flip stays in sight after it has been shifted out.
 */
export function parityDelay<W extends number>(
  outer: Builder,
  value: Value<W>,
  cycles: number,
  options: WriteOptions = {},
): Delayed<W> {
  requireBuilder(outer, 'parityDelay');
  requireWhole(cycles, 'the cycles of a delay', 1, MAX_STAGES);
  const shift = enableOf(options, 'a delay');
  const { type } = value;
  const line = module(
    `parity_delay_${cycles}`,
    { entering: type, shift: bool },
    ({ entering, shift: when }, m) => {
      const stages = count(cycles).map((stage) => m.register(`stage_${stage}`, type));
      stages.forEach((stage, place) => stage.set(stages[place - 1] ?? entering, { when }));
      const leaving = at(stages, cycles - 1);
      const parity = m.register('parity', bool, { reset: 1, role: 'checker' });
      parity.set(parity.xor(entering.parity()).xor(leaving.parity()), { when });
      const stored = stages.map((stage) => stage.parity());
      return { leaving, ...parityRails(concat([...stored, parity]), true) };
    },
    { about: 'A delay line with one parity bit for all its stages.' },
  );
  const { leaving, zero, one } = outer.instance('delay', preserved(line)).link({ entering: value, shift }).outputs;
  return { value: leaving, rails: { zero, one } };
}
