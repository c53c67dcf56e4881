import {
  CHANNEL_BYTES,
  DESCRIPTOR_BYTES,
  DESCRIPTOR_VERSION,
  encodeDescriptor,
  MATMUL_OPERATION,
} from '../../accelerator/index.js';
import { OUTPUTS, perform, resultBytes, type Descriptor, type Output } from '../../accelerator/index.js';
import { at, type Random } from '../../base/index.js';
import { channelTable, type Channel } from '../../compiler/index.js';

/** A little below 2^31, so that addresses cross a page and carry through all their bits. */
export const MEMORY_BASE = 2 ** 31 - 256;

/** A matrix in memory. */
export interface Placed {
  readonly address: number;
  readonly stride: number;
}

export type { Channel };

/** A product before it has a place in memory. An operand is its bytes, row by row, or is there already. */
export interface Product {
  readonly m: number;
  readonly n: number;
  readonly k: number;
  readonly a: Int8Array | Placed;
  readonly b: Int8Array | Placed;
  readonly output: Output;
  readonly channels: readonly Channel[];
  readonly zero: number;
  readonly min: number;
  readonly max: number;
}

/** What a bench's memory holds, and what the block may do to it. Bytes that belong to nothing are random. */
export class MemoryImage {
  readonly descriptors: Descriptor[] = [];
  #bytes = new Uint8Array(0);
  #end = 0;
  readonly #read: (readonly [address: number, bytes: number])[] = [];
  readonly #written: (readonly [address: number, bytes: number])[] = [];
  readonly #results: (readonly [address: number, bytes: Uint8Array])[] = [];

  /** If it `isRagged`, matrices get random alignments and gaps between their rows. Otherwise they are C arrays on cache lines. */
  constructor(
    readonly busBytes: number,
    private readonly random: Random,
    private readonly isRagged: boolean,
  ) {}

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.busBytes * this.words);
  }

  get words(): number {
    return Math.ceil(this.#end / this.busBytes);
  }

  /** Memory that the block may read. */
  room(bytes: number, alignment: number): number {
    const address = this.allocate(bytes, alignment);
    this.#read.push([address, bytes]);
    return address;
  }

  write(address: number, bytes: Uint8Array): void {
    this.#bytes.set(bytes, address - MEMORY_BASE);
  }

  /** Bytes that the block may read. */
  operand(address: number, bytes: Uint8Array): void {
    this.#read.push([address, bytes.length]);
    this.write(address, bytes);
  }

  /** Bytes that the block must write, and may read. */
  result(address: number, bytes: Uint8Array): void {
    for (const uses of [this.#read, this.#written]) uses.push([address, bytes.length]);
    this.#results.push([address, bytes]);
  }

  add({ a, b, channels, output, ...product }: Product): Descriptor {
    const { m, n, k } = product;
    const size = resultBytes({ output: OUTPUTS.indexOf(output) });
    const [left, right, result] = [
      this.#operand(a, m, k),
      this.#operand(b, k, n),
      this.#matrix(m, size * n, size, this.#written),
    ];
    const table = this.room(CHANNEL_BYTES * channels.length, 4);
    this.write(table, channelTable(channels));
    const descriptor = {
      ...{
        ...product,
        operation: MATMUL_OPERATION,
        version: DESCRIPTOR_VERSION,
        next: 0,
        output: OUTPUTS.indexOf(output),
        channels: table,
      },
      ...{
        a: left.address,
        aStride: left.stride,
        b: right.address,
        bStride: right.stride,
        c: result.address,
        cStride: result.stride,
      },
    };
    this.descriptors.push(descriptor);
    return descriptor;
  }

  /** Writes the descriptors, the last first so that no block can take them for an array. The last leads to `after`. Gives their addresses. */
  chain(after: number = 0): number[] {
    const addresses = this.descriptors.map(() => this.room(DESCRIPTOR_BYTES, DESCRIPTOR_BYTES)).reverse();
    this.descriptors.forEach((descriptor, place) =>
      this.write(at(addresses, place), encodeDescriptor({ ...descriptor, next: addresses[place + 1] ?? after })),
    );
    return addresses;
  }

  /** The memory once every product is done. */
  expected(): Uint8Array {
    const bytes = this.bytes.slice();
    for (const descriptor of this.descriptors) perform(descriptor, new DataView(bytes.buffer), MEMORY_BASE);
    for (const [address, result] of this.#results) bytes.set(result, address - MEMORY_BASE);
    return bytes;
  }

  get resultBytes(): number {
    return this.#written.reduce((total, [, bytes]) => total + bytes, 0);
  }

  /** Each word as a bench has it. Every byte of a result starts wrong, so one that is never written shows. */
  entries(expected: Uint8Array, start: Uint8Array = this.bytes): Entry[] {
    const [{ busBytes, words }, first] = [this, start.slice()];
    const [readable, writable] = [new Uint8Array(words), new Uint32Array(words)];
    for (const [address, bytes] of this.#read) {
      const offset = address - MEMORY_BASE;
      if (bytes > 0) readable.fill(1, Math.floor(offset / busBytes), Math.ceil((offset + bytes) / busBytes));
    }
    for (const [address, bytes] of this.#written) {
      for (let offset = address - MEMORY_BASE; offset < address - MEMORY_BASE + bytes; offset++) {
        const word = Math.floor(offset / busBytes);
        writable[word] = (writable[word] ?? 0) | (1 << (offset % busBytes));
        first[offset] = ~(expected[offset] ?? 0);
      }
    }
    const wordIn = (bytes: Uint8Array, word: number): Uint8Array =>
      bytes.subarray(word * busBytes, (word + 1) * busBytes);
    return Array.from(readable, (isRead, word) => ({
      isReadable: isRead === 1,
      writable: writable[word] ?? 0,
      expected: wordIn(expected, word),
      start: wordIn(first, word),
    }));
  }

  /** Memory that the block may not touch, as yet. */
  allocate(bytes: number, alignment: number): number {
    const unit = this.isRagged ? alignment : DESCRIPTOR_BYTES;
    const start = unit * Math.ceil((this.#end + this.random.between(1, this.busBytes)) / unit);
    this.#end = start + bytes;
    if (this.#end + DESCRIPTOR_BYTES > this.#bytes.length) {
      const larger = new Uint32Array(Math.ceil((1.25 * this.#end) / 4) + DESCRIPTOR_BYTES).map(() =>
        this.random.word(),
      );
      const before = this.#bytes;
      (this.#bytes = new Uint8Array(larger.buffer)).set(before);
    }
    return MEMORY_BASE + start;
  }

  #matrix(rows: number, rowBytes: number, alignment: number, uses: (readonly [number, number])[]): Placed {
    const stride = rowBytes + (this.isRagged ? alignment * this.random.between(0, 3) : 0);
    const address = this.allocate((rows - 1) * stride + rowBytes, alignment);
    for (let row = 0; row < rows; row++) uses.push([address + row * stride, rowBytes]);
    return { address, stride };
  }

  #operand(given: Int8Array | Placed, rows: number, columns: number): Placed {
    const placed = given instanceof Int8Array ? this.#matrix(rows, columns, 1, []) : given;
    for (let row = 0; row < rows; row++) {
      const address = placed.address + row * placed.stride;
      this.#read.push([address, columns]);
      if (given instanceof Int8Array)
        this.write(address, new Uint8Array(given.buffer, given.byteOffset + row * columns, columns));
    }
    return placed;
  }
}

export interface Entry {
  readonly isReadable: boolean;
  /** A bit for each byte. */
  readonly writable: number;
  readonly expected: Uint8Array;
  readonly start: Uint8Array;
}

/** As one number in hex, which is how a bench's image has it. */
export function entryText({ isReadable, writable, expected, start }: Entry): string {
  const marks = (isReadable ? 2 ** start.length : 0) + writable;
  return marks.toString(16) + Buffer.concat([start, expected]).reverse().toString('hex');
}
