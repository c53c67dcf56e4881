import type { Registers } from './builder.js';
import { LOW } from './logic.js';
import { nameOf } from './nodes/expression.js';
import { bitsFor, uint } from './type.js';
import { select, type Bit, type Value } from './value.js';

/** A counter from 0 to `length` - 1 and round again. */
export function ringCounter(m: Registers, name: string, length: number, when: Bit): Value {
  if (length === 1) return LOW;
  const counter = m.register(name, uint(bitsFor(length)));
  return counter.set(select(counter.eq(length - 1), 0, incremented(counter)), { when });
}

/** One more than a register holds, in its own type. */
export function incremented(counter: Value): Value {
  return counter
    .add(1)
    .wrap(counter.type)
    .named(`${nameOf(counter.node, 'count')}_next`);
}
