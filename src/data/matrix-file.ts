import { extname } from 'node:path';
import { at, plural, product, quote, readUsersFile, UsageError, type Dictionary } from '../base/index.js';
import { readCsv, writeCsv } from './csv.js';
import { requireNotForeign } from './foreign.js';
import { isJson, readJson } from './json.js';
import type { CompactResults, Matrix } from './matrix.js';
import { isMatrixMarket, readMatrixMarket } from './matrix-market.js';
import { isCoe, readCoe } from './memory/coe.js';
import { isMif, readMif } from './memory/mif.js';
import { looksLikeBinary, looksLikeHex, mayBeBinary, readMem, writeHex } from './memory/readmem.js';
import { isNpy, readNpy, writeNpy } from './npy.js';
import { isZip, readNpz, writeNpz } from './npz.js';
import { isOctave, readOctave } from './octave.js';
import { ambiguity, type Reading } from './reading.js';
import { decodeText, readStrings } from './text.js';

type Reader = (text: string, reading: Reading) => Matrix;

const readHex: Reader = (text, reading) => readMem(text, reading, 16);
const readBinary: Reader = (text, reading) => readMem(text, reading, 2);

const FORMATS = { csv: readCsv, json: readJson, hex: readHex, bin: readBinary };
const MEMORY_NAMES = ['.hex', '.memh', '.memb', '.mem', '.vmem', '.coe', '.mif'];

function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

export function isArchive(path: string): boolean {
  return extensionOf(path) === '.npz';
}

function readerFor(text: string, reading: Reading): Reader {
  const [{ file }, extension] = [reading, extensionOf(reading.file)];
  const [hex, bin, csv] = [
    ['hex', 'hex'],
    ['bin', 'binary'],
    ['csv', 'decimals'],
  ] as const;
  if (isMatrixMarket(text) || extension === '.mtx') return readMatrixMarket;
  if (isOctave(text)) return readOctave;
  if (isCoe(text) || extension === '.coe') return readCoe;
  // Xilinx's own .mif is for $readmemb.
  if (isMif(text) || extension === '.mif') return /[^01\s]/.test(text) ? readMif : readBinary;
  if (extension === '.memb') return readBinary;
  if (['.hex', '.memh'].includes(extension)) return readHex;
  if (['.mem', '.vmem'].includes(extension)) {
    if (!mayBeBinary(text)) return readHex;
    throw ambiguity(reading, `${file}: its words have only 0 and 1, and may be binary`, 'format', [bin, hex]);
  }
  if (extension === '.json' || isJson(text)) return readJson;
  if (['.csv', '.tsv'].includes(extension)) return readCsv;
  if (looksLikeBinary(text))
    throw ambiguity(reading, `${file}: its words have only 0 and 1, and may be binary`, 'format', [bin, hex, csv]);
  if (!looksLikeHex(text)) return readCsv;
  throw ambiguity(reading, `${file}: its words are of one length, and may be hex`, 'format', [hex, csv]);
}

function numbersIn(bytes: Buffer, reading: Reading): Matrix {
  const { file, format } = reading;
  const member = isZip(bytes) ? readNpz(bytes, reading) : undefined;
  if (member) return member;
  if (isArchive(file) && !isNpy(bytes))
    throw new UsageError(`${file}: this is not a NumPy .npz file, or one with no array.`);
  if (!isNpy(bytes)) requireNotForeign(bytes, file, 'numbers');
  if (isNpy(bytes) || extensionOf(file) === '.npy') return readNpy(bytes, file, reading.dimensions);
  const text = decodeText(bytes, file, { strict: false });
  return (format ? FORMATS[format] : readerFor(text, reading))(text, reading);
}

/** A list is given any shape, and a table more axes within its rows. Otherwise the two must agree. */
function shaped(matrix: Matrix, wanted: string, axes: number): Matrix {
  const { shape: own, values, source } = matrix;
  const shape = /^\d+([x×]\d+)+$/.test(wanted) ? wanted.split(/[x×]/).map(Number) : undefined;
  if (!shape || shape.length > Math.max(2, axes))
    throw new UsageError(`a shape is rows and columns, such as 4x8, not ${quote(wanted)}.`);
  if (shape.join() === own.join()) return matrix;
  const isDivided = own.length === 2 && shape.length > 2 && own[0] === shape[0];
  if (product(shape) === values.length && (own.includes(values.length) || isDivided))
    return { ...matrix, shape, given: own };
  throw new UsageError(
    `${source}: it has ${plural(values.length, 'value')} as ${own.join('×')}, which is not ${wanted}.`,
  );
}

export function parseMatrix(bytes: Buffer, reading: Reading): Matrix {
  const matrix = numbersIn(bytes, reading);
  return reading.shape === undefined ? matrix : shaped(matrix, reading.shape, reading.dimensions);
}

/** The matrix in a file. For a stream of text there is one for each string. */
export function readMatrices(reading: Reading, isText: boolean): Matrix[] {
  const bytes = readUsersFile(reading.file);
  const isStrings = isText && !isNpy(bytes) && !['.npy', '.npz', ...MEMORY_NAMES].includes(extensionOf(reading.file));
  return isStrings ? readStrings(bytes, reading.file) : [parseMatrix(bytes, reading)];
}

type Encoder = (results: Dictionary<CompactResults>) => Iterable<string | Buffer>;

/** The function that turns results into the content of `path`. Only an archive takes more than one. */
export function encoderFor(path: string): Encoder {
  const sole =
    (encode: (results: CompactResults) => Iterable<string | Buffer>): Encoder =>
    (results) =>
      encode(at(Object.values(results), 0));
  if (isArchive(path)) return (results) => writeNpz(results, path);
  if (extensionOf(path) === '.npy') return sole((results) => writeNpy(results, path));
  if (['.csv', '.txt'].includes(extensionOf(path))) return sole(writeCsv);
  if (['.hex', '.memh'].includes(extensionOf(path))) return sole(writeHex);
  throw new UsageError(
    `${path}: the name of a result file must end in .npy, .npz, .csv or .hex, which says how to write it.`,
  );
}
