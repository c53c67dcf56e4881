// FlatBuffers' own reader trusts its file. This one checks each offset first, and counts what it reads.
import { ByteBuffer } from 'flatbuffers';
import { count } from '../../base/index.js';

/** A file that no converter wrote as it is. Its message ends a sentence. */
export class Damage extends Error {}

const SCALARS = {
  int8: { bytes: 1, read: (buffer: ByteBuffer, at: number) => buffer.readInt8(at) },
  int32: { bytes: 4, read: (buffer: ByteBuffer, at: number) => buffer.readInt32(at) },
  int64: { bytes: 8, read: (buffer: ByteBuffer, at: number) => Number(buffer.readInt64(at)) },
  float32: { bytes: 4, read: (buffer: ByteBuffer, at: number) => buffer.readFloat32(at) },
};
type Scalar = keyof typeof SCALARS;

/** Tables may share a vector, so a small file could otherwise ask for endless work. */
const MOST_NUMBERS = 2 ** 24;

interface File {
  readonly buffer: ByteBuffer;
  numbers: number;
}

/** Its fields go by their numbers in the schema. */
export class Table {
  private constructor(
    private readonly file: File,
    private readonly position: number,
  ) {
    const vtable = position - file.buffer.readInt32(this.#within(position, 4));
    this.#within(vtable, file.buffer.readUint16(this.#within(vtable, 4)));
  }

  static rootOf(bytes: Uint8Array): Table {
    const buffer = new ByteBuffer(bytes);
    return new Table({ buffer, numbers: 0 }, buffer.readUint32(0));
  }

  scalar(field: number, type: Scalar, fallback: number = 0): number {
    const [place, { bytes, read }] = [this.#placeOf(field), SCALARS[type]];
    return place === undefined ? fallback : read(this.file.buffer, this.#within(place, bytes));
  }

  table(field: number): Table | undefined {
    const place = this.#placeOf(field);
    return place === undefined ? undefined : new Table(this.file, this.#target(place));
  }

  /** A vector of tables, each of which is read only when it is asked for. */
  tables(field: number, noun: string): Tables {
    const { start, length } = this.#vector(field, 4);
    return {
      length,
      at: (index) => {
        if (!(index >= 0 && index < length)) throw new Damage(`it refers to ${noun} ${index}, and has ${length}`);
        return new Table(this.file, this.#target(start + 4 * index));
      },
    };
  }

  numbers(field: number, type: Scalar): number[] {
    const { bytes, read } = SCALARS[type];
    const { start, length } = this.#vector(field, bytes);
    if ((this.file.numbers += length) > MOST_NUMBERS)
      throw new Damage('its lists of shapes and scales are far too long');
    return count(length).map((index) => read(this.file.buffer, start + bytes * index));
  }

  bytes(field: number): Uint8Array {
    const { start, length } = this.#vector(field, 1);
    return this.slice(start, length);
  }

  /** Any bytes of the file. */
  slice(start: number, length: number): Uint8Array {
    return this.file.buffer.bytes().subarray(this.#within(start, length), start + length);
  }

  #placeOf(field: number): number | undefined {
    const offset = this.file.buffer.__offset(this.position, 4 + 2 * field);
    return offset === 0 ? undefined : this.position + (offset & 0xffff);
  }

  #target(place: number): number {
    return place + this.file.buffer.readUint32(this.#within(place, 4));
  }

  #vector(field: number, itemBytes: number): { readonly start: number; readonly length: number } {
    const place = this.#placeOf(field);
    if (place === undefined) return { start: 0, length: 0 };
    const head = this.#within(this.#target(place), 4);
    const length = this.file.buffer.readUint32(head);
    return { start: this.#within(head + 4, length * itemBytes), length };
  }

  #within(start: number, bytes: number): number {
    if (start >= 0 && bytes >= 0 && start + bytes <= this.file.buffer.capacity()) return start;
    throw new Damage(
      `it refers to bytes from ${start} on, and has ${this.file.buffer.capacity()}. It may be cut short`,
    );
  }
}

export interface Tables {
  readonly length: number;
  at(index: number): Table;
}
