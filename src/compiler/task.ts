import {
  CHANNEL_BYTES,
  LOOKUP_OUTPUT,
  OUTPUTS,
  type Geometry,
  type LayerDescriptor,
  panelOf,
} from '../accelerator/index.js';
import type { Scale } from '../network/index.js';

type Linked = 'operation' | 'version' | 'next' | 'b' | 'channels' | 'bCrc' | 'channelsCrc';

/** A descriptor before its constants have their places. */
export interface Task extends Omit<LayerDescriptor, Linked> {
  /** B is made only for the tiling that is chosen. Tasks that share it give the same array. */
  readonly weights: () => Uint8Array;
  /** The channel table, after the lookup table if there is one. */
  readonly constants: Uint8Array;
}

export type Channel = Scale & { readonly bias: number };

export const [INT8, LOOKUP] = [OUTPUTS.indexOf('int8'), LOOKUP_OUTPUT];

export function inWords(numbers: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * numbers.length));
  numbers.forEach((number, word) => view.setInt32(4 * word, number, true));
  return new Uint8Array(view.buffer);
}

export function channelTable(channels: readonly Channel[]): Uint8Array {
  const table = new Uint8Array(CHANNEL_BYTES * channels.length);
  channels.forEach(({ bias, multiplier, shift }, place) =>
    table.set(inWords([bias, multiplier, shift]), CHANNEL_BYTES * place),
  );
  return table;
}

/** What a descriptor's 16-bit fields reach of a panel. */
export function usablePanel(geometry: Geometry): ReturnType<typeof panelOf> {
  const { words, wordBytes } = panelOf(geometry);
  return { words: Math.min(words, 2 ** 15 / wordBytes), wordBytes };
}

/** What every supervisor can count, to go on after a fault. */
export const MOST_ROWS_OF_TILES = 2 ** 16 - 1;
