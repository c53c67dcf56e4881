import { here, ScopedFlag, type Origin } from '../../base/index.js';
import type { Expression } from './expression.js';

/** Which call made a node. Kept beside the tree, so that the tree stays plain data. */
export interface Trace {
  readonly call: string;
  readonly origin: Origin;
}

const traces = new WeakMap<Expression, Trace>();
const recording = new ScopedFlag();

/** Runs `build`, recording where each node comes from. Capturing stacks is too slow to leave on for whole arrays. */
export function withTraces<T>(build: () => T): T {
  return recording.during(build);
}

export function trace(node: Expression, call: string): void {
  if (recording.isSet) traces.set(node, { call, origin: here() });
}

export function copyTrace<T extends Expression>(from: Expression, to: T): T {
  const found = traces.get(from);
  if (found) traces.set(to, found);
  return to;
}

export function traceOf(node: Expression): Trace | undefined {
  return traces.get(node);
}
