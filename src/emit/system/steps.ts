// The steps of templates/system-bench.v.hbs.
import type { Descriptor, LayerDescriptor } from '../../accelerator/index.js';
import { cyclesOf } from '../../compiler/index.js';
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

export function loadSteps(entries: readonly Entry[], compares: boolean, first: number = 0): string[] {
  return [step('L', first, entries.length, Number(compares)), ...entries.map(entryText)];
}

function slowedBy({ stall, isShy }: Manner, cycles: readonly number[]): number {
  const slowness = (16 / (16 - stall)) ** 2 * (isShy ? 4 : 2);
  return Math.min(2 ** 31 - 1, Math.ceil(slowness * cycles.reduce((total, some) => total + some, 0)));
}

/** More cycles than some descriptors can take, even if nothing overlaps. */
export function patienceFor(
  { rows, cols, tileRows, tileDepth, busBytes }: MemoryProtocol,
  descriptors: readonly Descriptor[],
  manner: Manner,
): number {
  const wait = manner.latency + manner.spread + 8;
  const cycles = descriptors.map(({ m, n, k }) => {
    const [down, across, passes] = [Math.ceil(m / tileRows), Math.ceil(n / cols), Math.ceil(k / rows)];
    const segments = across * (m * (1 + Math.ceil(k / tileDepth)) + down * (k + cols));
    const beats = (across * m * k + down * k * n + 16 * m * n) / busBytes + m * n;
    return segments * wait + beats + across * passes * (m + down * 4 * (rows + cols)) + 100 + 4 * wait;
  });
  return slowedBy(manner, cycles);
}

/** The same for layers. */
export function patienceForLayers(
  protocol: MemoryProtocol,
  layers: readonly LayerDescriptor[],
  manner: Manner,
): number {
  const latency = manner.latency + manner.spread + 8;
  return slowedBy(
    manner,
    layers.map((layer) => 2 * (protocol.tries ?? 1) * cyclesOf(layer, protocol, latency)),
  );
}
