import type { Module } from '../module.js';
import { constantNode } from '../nodes/construct.js';
import type { Signal } from '../signals/signal.js';
import { select, Value } from '../value.js';
import { Patch } from './patch.js';

/** A module whose own registers do as in a reset while a signal is high. */
export function clearedBy(module: Module, clear: Signal<1>): Module {
  const patch = new Patch(module);
  const clears = patch.read(clear);
  for (const register of module.registers) {
    const { type, reset, next, enable } = register;
    if (reset === undefined) continue;
    const cleared = select(clears, new Value(constantNode(type, reset)), new Value(next));
    patch.feed(register, cleared, clears.or(new Value(enable)));
  }
  return patch.finish();
}
