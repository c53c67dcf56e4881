import { at, lazily, own, product, quote, runsOf, UsageError } from '../base/index.js';
import { covers, FORMATS, numberOf } from '../float/index.js';
import { decimal, holds, sint, uint } from '../hdl/index.js';
import { span } from '../hdl/nodes/index.js';
import { requireSmall } from './limit.js';
import type { CompactResults, Matrix } from './matrix.js';

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');
const HEADER_ALIGNMENT = 64;
// As in NumPy.
const MAX_HEADER = 10_000;
const VALUES_PER_WRITE = 2 ** 14;

type Reader = (view: DataView, offset: number, littleEndian: boolean) => number | bigint;

const READERS: Readonly<Record<string, Reader>> = {
  b1: (view, offset) => view.getUint8(offset),
  i1: (view, offset) => view.getInt8(offset),
  u1: (view, offset) => view.getUint8(offset),
  i2: (view, offset, little) => view.getInt16(offset, little),
  u2: (view, offset, little) => view.getUint16(offset, little),
  i4: (view, offset, little) => view.getInt32(offset, little),
  u4: (view, offset, little) => view.getUint32(offset, little),
  i8: (view, offset, little) => view.getBigInt64(offset, little),
  u8: (view, offset, little) => view.getBigUint64(offset, little),
  f2: (view, offset, little) => numberOf(FORMATS.fp16, BigInt(view.getUint16(offset, little))),
  // NumPy has no bfloat16, and saves that of ml_dtypes as two bytes of no type.
  V2: (view, offset, little) => numberOf(FORMATS.bf16, BigInt(view.getUint16(offset, little))),
  f4: (view, offset, little) => view.getFloat32(offset, little),
  f8: (view, offset, little) => view.getFloat64(offset, little),
};

export function isNpy(bytes: Buffer): boolean {
  return bytes.subarray(0, MAGIC.length).equals(MAGIC);
}

/** `axes` is what the input needs. A vector or a number may come as a matrix. */
export function readNpy(bytes: Buffer, source: string, axes: number): Matrix {
  const refuse = (reason: string): UsageError => new UsageError(`${source}: ${reason}.`);
  if (!isNpy(bytes) || bytes.length < 12) throw refuse('this is not a NumPy .npy file');
  const lengthBytes = bytes[6] === 1 ? 2 : 4;
  const start = 8 + lengthBytes + bytes.readUIntLE(8, lengthBytes);
  const header = bytes.toString('latin1', 8 + lengthBytes, Math.min(start, MAX_HEADER));
  const field = (name: string, value: string): string | undefined =>
    new RegExp(`['"]${name}['"]\\s*:\\s*${value}`).exec(header)?.[1];
  const [order, shapeText] = [
    field('fortran_order', '(True|False)'),
    field('shape', '\\(((?:\\s*\\d+L?\\s*,)*\\s*(?:\\d+L?\\s*)?)\\)'),
  ];
  if (order === undefined || shapeText === undefined) throw refuse('its .npy header is damaged');

  const dtype = field('descr', `['"]([^'"]*)['"]`) ?? 'a record';
  const read = own(READERS, dtype.replace(/^[<>|=]/, ''));
  if (!read)
    throw refuse(
      `its type is ${quote(dtype)}, and only booleans, integers, bfloat16 and floats of up to 64 bits are read`,
    );
  const shape = (shapeText.match(/\d+/g) ?? []).map(Number);
  if (shape.length < 1 || shape.length > Math.max(2, axes))
    throw refuse(`it has ${shape.length} dimensions, where ${axes > 2 ? `1 to ${axes}` : '1 or 2'} are needed`);
  const [total, itemBytes] = [product(shape), Number(dtype.at(-1))];
  requireSmall(source, shape);
  if (total === 0) throw refuse('it holds no numbers');
  if (start + total * itemBytes !== bytes.length) {
    throw refuse(
      `its shape (${shape.join(', ')}) needs ${total * itemBytes} bytes of data, and it has ${Math.max(0, bytes.length - start)}`,
    );
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  const transposed = (index: number): number => {
    let [rest, place] = [index, 0];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const extent = at(shape, axis);
      [rest, place] = [Math.floor(rest / extent), place * extent + (rest % extent)];
    }
    return place;
  };
  const stored = order === 'True' ? transposed : (index: number): number => index;
  return {
    shape,
    source,
    isFloat: /[fV]/.test(dtype),
    values: lazily(total, (index) => read(view, stored(index) * itemBytes, dtype[0] !== '>')),
  };
}

function integerFormat({ type, values }: CompactResults, target: string): string {
  if (type.width <= (type.signed ? 32 : 31)) return 'i4';
  let range = span(0n);
  for (const value of values) if (value < range.min || value > range.max) range = span(range.min, range.max, value);
  if (holds(sint(64), range)) return 'i8';
  if (holds(uint(64), range)) return 'u8';
  throw new UsageError(`${target}: a result needs more than 64 bits, which no .npy integer has. Write a .csv file.`);
}

function realFormat({ type, values }: CompactResults, target: string): string {
  for (const stored of type.width > 53 ? values : []) {
    if (BigInt(Number(stored)) === stored) continue;
    throw new UsageError(
      `${target}: ${decimal(stored, type.frac)} has more bits than a float64 holds. Write a .csv file.`,
    );
  }
  return 'f8';
}

function* encoded({ shape, values, type }: CompactResults, format: string): Generator<Buffer> {
  const extents = shape.join(', ') + (shape.length === 1 ? ',' : '');
  const fields = `{'descr': '<${format}', 'fortran_order': False, 'shape': (${extents}), }`;
  const preamble = Buffer.concat([MAGIC, Buffer.from([1, 0, 0, 0])]);
  const length =
    Math.ceil((preamble.length + fields.length + 1) / HEADER_ALIGNMENT) * HEADER_ALIGNMENT - preamble.length;
  preamble.writeUInt16LE(length, 8);
  yield Buffer.concat([preamble, Buffer.from(`${fields.padEnd(length - 1)}\n`)]);
  const realOf = (stored: bigint): number =>
    type.float ? numberOf(type.float, stored) : Number(stored) / 2 ** type.frac;
  for (const run of runsOf(values, VALUES_PER_WRITE)) {
    const data = Buffer.alloc(run.length * Number(format[1]));
    run.forEach((value, index) => {
      if (format === 'f8') data.writeDoubleLE(realOf(value), 8 * index);
      else if (format === 'f4') data.writeFloatLE(realOf(value), 4 * index);
      else if (format === 'i4') data.writeInt32LE(Number(value), 4 * index);
      else data.writeBigUInt64LE(BigInt.asUintN(64, value), 8 * index);
    });
    yield data;
  }
}

/** A value that no type holds is refused here, before any file is written. */
export function writeNpy(results: CompactResults, target: string): Iterable<Buffer> {
  const { float, frac } = results.type;
  if (float) return encoded(results, covers(FORMATS.fp32, float) ? 'f4' : 'f8');
  return encoded(results, (frac > 0 ? realFormat : integerFormat)(results, target));
}
