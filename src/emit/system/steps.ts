// The steps of templates/system-bench.v.hbs.
import type { Descriptor } from '../../accelerator/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { entryText, type Entry } from './image.js';

export const STEPS_PATH = 'tb/vectors/steps.txt';

/** How a bench's memory answers. */
export interface Manner {
  /** In sixteenths of the cycles. */
  readonly stall: number;
  readonly latency: number;
  /** A mask for random further cycles. */
  readonly spread: number;
  readonly isShy?: boolean;
}

export function step(letter: string, ...numbers: (number | bigint)[]): string {
  return [letter, ...[0, 1, 2, 3].map((place) => (numbers[place] ?? 0).toString(16))].join(' ');
}

export function mannerStep({ stall, latency, spread, isShy = false }: Manner): string {
  return step('S', stall, latency, spread, Number(isShy));
}

export function loadSteps(entries: readonly Entry[], compares: boolean): string[] {
  return [step('L', 0, entries.length, Number(compares)), ...entries.map(entryText)];
}

/** More cycles than some descriptors can take, even if nothing overlaps. */
export function patienceFor(
  { tile, busBytes }: MemoryProtocol,
  descriptors: readonly Descriptor[],
  manner: Manner,
): number {
  const [wait, slowness] = [
    manner.latency + manner.spread + 8,
    (16 / (16 - manner.stall)) ** 2 * (manner.isShy ? 4 : 2),
  ];
  const cycles = descriptors.map(({ m, n, k }) => {
    const [down, across, passes] = [Math.ceil(m / tile.rows), Math.ceil(n / tile.cols), Math.ceil(k / tile.step)];
    const segments = across * (m * (1 + Math.ceil(k / tile.depth)) + down * (k + tile.cols));
    const beats = (across * m * k + down * k * n + 16 * m * n) / busBytes + m * n;
    return segments * wait + beats + across * passes * (m + down * 4 * (tile.step + tile.cols)) + 100 + 4 * wait;
  });
  return Math.min(2 ** 31 - 1, Math.ceil(slowness * cycles.reduce((total, some) => total + some, 0)));
}
