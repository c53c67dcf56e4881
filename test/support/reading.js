import { parseMatrix } from '../../src/data/matrix-file.js';
import { rowsOf } from '../../src/data/matrix.js';
import { toReal } from '../../src/data/number.js';
import { sint } from '../../src/index.js';

export const readingOf = (file, hints = {}) => ({ file, input: 'a', type: sint(8), dimensions: 2, ...hints });

export function readRows(content, { file = 'm.csv', ...hints } = {}) {
  const { shape, values } = parseMatrix(Buffer.from(content), readingOf(file, hints));
  return rowsOf(shape, Array.from(values, toReal));
}

export function npy(descr, shape, hex, order = 'False') {
  const header = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': ${shape}, }\n`;
  const start = Buffer.from([0x93, ...Buffer.from('NUMPY'), 1, 0, header.length, 0]);
  return Buffer.concat([start, Buffer.from(header), Buffer.from(hex, 'hex')]);
}
