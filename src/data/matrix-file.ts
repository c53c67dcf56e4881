import { extname } from 'node:path';
import { product } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { readUsersFile } from '../base/files.js';
import { plural, quote } from '../base/words.js';
import { readCsv, writeCsv } from './csv.js';
import { looksLikeHex, readHex } from './hex.js';
import { isJson, readJson } from './json.js';
import { isMatrixMarket, readMatrixMarket } from './matrix-market.js';
import type { Matrix, Results } from './matrix.js';
import { isNpy, readNpy, writeNpy } from './npy.js';
import { ambiguity } from './reading.js';
import type { Reading } from './reading.js';
import { decodeText, readStrings } from './text.js';

const READERS = { csv: readCsv, json: readJson, hex: readHex };
const HEX_NAMES = ['.hex', '.mem', '.memh', '.vmem'];

function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

function formatOf(text: string, reading: Reading): keyof typeof READERS {
  const extension = extensionOf(reading.file);
  if (HEX_NAMES.includes(extension)) return 'hex';
  if (extension === '.json' || isJson(text)) return 'json';
  if (['.csv', '.tsv'].includes(extension) || !looksLikeHex(text)) return 'csv';
  throw ambiguity(reading, `${reading.file}: its words are of one length, and may be hex`, 'format', [
    ['hex', 'hex'],
    ['csv', 'decimals'],
  ]);
}

function numbersIn(bytes: Buffer, reading: Reading): Matrix {
  const { file, format } = reading;
  if (isNpy(bytes) || extensionOf(file) === '.npy') return readNpy(bytes, file);
  const text = decodeText(bytes, file, { strict: false });
  if (!format && (isMatrixMarket(text) || extensionOf(file) === '.mtx')) return readMatrixMarket(text, file);
  return READERS[format ?? formatOf(text, reading)](text, reading);
}

/** Only a list is given another shape. A table that has its own must agree. */
function shaped(matrix: Matrix, wanted: string): Matrix {
  const { shape: own, values, source } = matrix;
  const shape = /^(\d+)[x×](\d+)$/.exec(wanted)?.slice(1).map(Number);
  if (!shape) throw new UsageError(`a shape is rows and columns, such as 4x8, not ${quote(wanted)}.`);
  if (shape.join() === own.join()) return matrix;
  if (product(shape) === values.length && own.includes(values.length)) return { ...matrix, shape, given: own };
  throw new UsageError(
    `${source}: it has ${plural(values.length, 'value')} as ${own.join('×')}, which is not ${wanted}.`,
  );
}

export function parseMatrix(bytes: Buffer, reading: Reading): Matrix {
  const matrix = numbersIn(bytes, reading);
  return reading.shape === undefined ? matrix : shaped(matrix, reading.shape);
}

/** The matrix in a file. For a stream of text there is one for each string. */
export function readMatrices(reading: Reading, isText: boolean): Matrix[] {
  const bytes = readUsersFile(reading.file);
  const isStrings = isText && !isNpy(bytes) && extensionOf(reading.file) !== '.npy';
  return isStrings ? readStrings(bytes, reading.file) : [parseMatrix(bytes, reading)];
}

/** The function that turns results into the content of `path`. Asked for early, so that a bad name wastes no run. */
export function encoderFor(path: string): (results: Results) => string | Buffer {
  if (extensionOf(path) === '.npy') return (results) => writeNpy(results, path);
  if (['.csv', '.txt'].includes(extensionOf(path))) return writeCsv;
  throw new UsageError(`${path}: the name of a result file must end in .npy or .csv, which says how to write it.`);
}
