import { floatDepthsIn } from '../../hdl/index.js';
import { isRunning, startedBy, type Kernel } from '../../kernel/index.js';

/** A sum that goes from row to row, and takes so many cycles in each PE. */
export interface SlowSum {
  readonly axis: string;
  readonly cycles: number;
}

/**
 * A float adder is too slow for one cycle, so it gets its share of a cell's stages. That needs every sum to move along
 * the rows' axis, and no operand to. A sum that stays in its PE must be ready for the next beat.
 */
export function slowSumOf(kernel: Kernel, axis: string | undefined, pipeline: number): SlowSum | undefined {
  const moving = kernel.streams.filter((stream) => !startedBy(kernel, stream));
  if (axis === undefined || moving.some(({ direction, along }) => (direction === 'out') !== (along === axis)))
    return undefined;
  const { operands, running } = floatDepthsIn(
    moving.flatMap(({ next }) => next ?? []),
    isRunning(kernel),
  );
  const cycles = Math.min(pipeline, running, Math.round(((pipeline + 1) * running) / (operands + running)));
  return cycles > 1 ? { axis, cycles } : undefined;
}
