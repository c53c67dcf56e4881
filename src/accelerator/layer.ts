// The second half of a layer's descriptor. A layer is a product whose rows of A are windows of an image, and are never stored.
import { crc32 } from 'node:zlib';
import { bool, sint, uint } from '../hdl/index.js';
import {
  DESCRIPTOR,
  DESCRIPTOR_BYTES,
  encodeFields,
  EXTENT,
  WORD,
  type Descriptor,
  type DescriptorField,
} from './descriptor.js';

export const LAYER_OPERATION = 2;
export const LAYER_BYTES = 2 * DESCRIPTOR_BYTES;

/** The further value of `output` for a layer. The sum becomes table[sum mod 256] − 2^LOOKUP_SHIFT · sum − 1, and then int8. */
export const [LOOKUP_OUTPUT, LOOKUP_SHIFT] = [3, 11];
/** The table has an int32 for each byte, and ends where the channel table starts. */
export const TABLE_ENTRIES = 256;

const [SHORT, BYTE] = [uint(16), uint(8)];

/** Places in the panel are in bytes along a line, and in words of the buffer from line to line. */
export const LAYER = {
  aTileStride: { offset: 64, type: WORD, about: "Bytes from one panel's first line to the next panel's" },
  cTileStride: { offset: 68, type: WORD, about: 'Bytes of C from one row of tiles to the next' },
  run: { offset: 72, type: EXTENT, about: 'The bytes of A under one tap of the window' },
  pad: { offset: 75, type: sint(8), about: 'The value of A outside the image' },
  aPixelStride: { offset: 76, type: EXTENT, about: 'Bytes from one segment of a line to the next' },
  tapRows: { offset: 79, type: BYTE, about: 'Taps down the window' },
  cPixelStride: { offset: 80, type: EXTENT, about: 'Bytes of C from one pixel of a line to the next' },
  tapCols: { offset: 83, type: BYTE, about: 'Taps across the window' },
  tilePixels: { offset: 84, type: SHORT, about: 'The rows of a tile, which are whole lines of output' },
  linePixels: { offset: 86, type: SHORT, about: 'The pixels in a line of output' },
  segments: { offset: 88, type: SHORT, about: 'The runs of bytes in which a line of the image is read' },
  pitch: { offset: 90, type: SHORT, about: 'Words from one segment to the next' },
  chunk: { offset: 92, type: SHORT, about: 'The bytes of `run` that one panel holds, a multiple of `step`' },
  lines: { offset: 94, type: SHORT, about: 'The lines of a panel, those above the image included' },
  lastLines: { offset: 96, type: SHORT, about: 'The same for the last row of tiles, without those below the image' },
  top: { offset: 98, type: SHORT, about: 'Words of padding above the first panel' },
  left: { offset: 100, type: SHORT, about: 'Bytes of padding before a line' },
  lineBytes: { offset: 102, type: SHORT, about: 'Bytes of a line, after which padding follows' },
  pixelStep: { offset: 104, type: SHORT, about: 'Bytes from one window to the next across' },
  lineStep: { offset: 106, type: SHORT, about: 'Words from one window to the next down' },
  tapStep: { offset: 108, type: SHORT, about: 'Bytes from one tap to the next across' },
  linePitch: { offset: 110, type: SHORT, about: 'Words from one line to the next' },
  tileCols: { offset: 112, type: BYTE, about: 'The columns of a tile, at most `cols`' },
  step: { offset: 113, type: BYTE, about: 'The bytes of `run` in one pass, at most `rows`' },
  topLines: { offset: 114, type: BYTE, about: 'Lines of padding above the first panel' },
  isWholeLine: { offset: 115, bit: 0, type: bool, about: 'A line is one segment of `lineBytes`, and no part of `run`' },
  isDepthwise: {
    offset: 115,
    bit: 1,
    type: bool,
    about: 'Each tile of a row takes only its own `step` bytes of `run`',
  },
  isDiagonal: { offset: 115, bit: 2, type: bool, about: 'B has one row for each pass, which is its diagonal' },
  isMaximum: { offset: 115, bit: 3, type: bool, about: 'A result is the greatest of its passes, and not their sum' },
  bCrc: { offset: 116, type: WORD, about: 'CRC-32 of the words of the bus that a row of tiles reads for B, in order' },
  channelsCrc: { offset: 120, type: WORD, about: 'The same for the lookup table and the channel table' },
  crc: { offset: 124, type: WORD, about: 'CRC-32 of the bytes before it' },
} as const satisfies Readonly<Record<string, DescriptorField>>;

/** Those that say what to do. */
export type WindowKey = Exclude<keyof typeof LAYER, 'bCrc' | 'channelsCrc' | 'crc'>;
export const WINDOW_KEYS = (Object.keys(LAYER) as WindowKey[]).filter((key) => LAYER[key].offset < LAYER.bCrc.offset);

export type LayerDescriptor = Descriptor & Readonly<Record<Exclude<keyof typeof LAYER, 'crc'>, number>>;

export function encodeLayer(descriptor: LayerDescriptor): Uint8Array {
  const bytes = encodeFields({ ...DESCRIPTOR, ...LAYER }, { ...descriptor, crc: 0 }, LAYER_BYTES);
  new DataView(bytes.buffer).setUint32(LAYER.crc.offset, crc32(bytes.subarray(0, LAYER.crc.offset)), true);
  return bytes;
}
