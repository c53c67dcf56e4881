// NumPy's archive: a zip file with an .npy file for each array.
import { crc32 } from 'node:zlib';
import { unzipSync, zipSync, type UnzipFileInfo } from 'fflate';
import { listOf, messageOf, quote, UsageError, type Dictionary } from '../base/index.js';
import { MAX_VALUES } from './limit.js';
import type { CompactResults, Matrix } from './matrix.js';
import { readNpy, writeNpy } from './npy.js';
import { flagFor, type Reading } from './reading.js';

/** The largest array that may be read, with room for its header. */
const MOST_BYTES = 8 * MAX_VALUES + 2 ** 16;
/** Where things are in an entry of the directory. */
const ENTRY = { mark: 'PK\x01\x02', crc: 16, nameLength: 28, name: 46 };
const SHOWN_NAMES = 12;
/** So that the same results give the same bytes. It is the earliest that a zip file can hold. */
const DATE = new Date(1980, 0, 1, 12);

export function isZip(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04';
}

function unpacked(bytes: Buffer, file: string, wants: (member: UnzipFileInfo) => boolean): Uint8Array[] {
  try {
    return Object.values(unzipSync(bytes, { filter: wants }));
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError(`${file}: this zip archive is damaged (${messageOf(error)}).`);
  }
}

/** The CRC that the archive's directory has for a file. fflate neither checks it nor tells it. */
function listedCrc(bytes: Buffer, file: string): number | undefined {
  const name = Buffer.from(file);
  for (let place = bytes.lastIndexOf(name); place >= ENTRY.name; place = bytes.lastIndexOf(name, place - 1)) {
    const entry = place - ENTRY.name;
    const isEntry = bytes.toString('latin1', entry, entry + 4) === ENTRY.mark;
    if (isEntry && bytes.readUInt16LE(entry + ENTRY.nameLength) === name.length)
      return bytes.readUInt32LE(entry + ENTRY.crc);
  }
  return undefined;
}

/** The array that is named as the input, or the only one. Gives nothing for an archive that has none. */
export function readNpz(bytes: Buffer, reading: Reading): Matrix | undefined {
  const { file, input, variable } = reading;
  const [members, most] = [new Array<UnzipFileInfo>(), bytes.length / ENTRY.name];
  unpacked(bytes, file, (member) => {
    if (members.push(member) > most)
      throw new UsageError(`${file}: this zip archive is damaged (it lists too many files).`);
    return false;
  });
  const names = members.flatMap(({ name }) => (name.endsWith('.npy') ? name.slice(0, -4) : []));
  if (names.length === 0) return undefined;
  const name = variable ?? (names.length === 1 ? names[0] : input) ?? input;
  if (!names.includes(name)) {
    const list = listOf(names.slice(0, SHOWN_NAMES).map(quote)) + (names.length > SHOWN_NAMES ? ' and more' : '');
    throw new UsageError(
      `${file}: it has no array ${quote(name)}. Its arrays: ${list}.\nChoose one with ${flagFor(reading, 'variable', 'NAME')}.`,
    );
  }
  const [source, own] = [`${file}, array ${name}`, members.filter((member) => member.name === `${name}.npy`)];
  if (own.length > 1) throw new UsageError(`${source}: it is there ${own.length} times.`);
  if (own.some(({ originalSize }) => originalSize > MOST_BYTES))
    throw new UsageError(`${source}: it has more than the ${MAX_VALUES} values that a matrix may have.`);
  const [content = new Uint8Array(0)] = unpacked(bytes, file, (member) => member.name === `${name}.npy`);
  if (crc32(content) !== listedCrc(bytes, `${name}.npy`))
    throw new UsageError(`${file}: this zip archive is damaged (array ${name} fails its CRC).`);
  return readNpy(Buffer.from(content.buffer, content.byteOffset, content.length), source, reading.dimensions);
}

export function writeNpz(results: Dictionary<CompactResults>, target: string): Buffer[] {
  const members = Object.entries(results).map(
    ([name, array]) => [`${name}.npy`, Buffer.concat([...writeNpy(array, target)])] as const,
  );
  return [Buffer.from(zipSync(Object.fromEntries(members), { mtime: DATE }))];
}
