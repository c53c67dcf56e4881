import { extname } from 'node:path';
import { UsageError } from '../base/errors.js';
import { readWhole } from '../base/files.js';
import { readCsv, writeCsv } from './csv.js';
import { isMatrixMarket, readMatrixMarket } from './matrix-market.js';
import type { Matrix, Results } from './matrix.js';
import { isNpy, readNpy, writeNpy } from './npy.js';
import { readStrings } from './text.js';

function formatOf(path: string): string {
  return extname(path).toLowerCase();
}

/** The matrix in a file. For a stream of text there is one for each string. */
export async function readMatrices(path: string, isText: boolean): Promise<Matrix[]> {
  const bytes = await readWhole(path);
  if (isNpy(bytes) || formatOf(path) === '.npy') return [readNpy(bytes, path)];
  if (!isText && (isMatrixMarket(bytes) || formatOf(path) === '.mtx')) return [readMatrixMarket(bytes, path)];
  return isText ? readStrings(bytes, path) : [readCsv(bytes, path)];
}

/** The function that turns results into the content of `path`. Asked for early, so that a bad name wastes no run. */
export function encoderFor(path: string): (results: Results) => string | Buffer {
  if (formatOf(path) === '.npy') return (results) => writeNpy(results, path);
  if (['.csv', '.txt'].includes(formatOf(path))) return writeCsv;
  throw new UsageError(`${path}: the name of a result file must end in .npy or .csv, which says how to write it.`);
}
