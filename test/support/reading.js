import { parseMatrix } from '../../src/data/matrix-file.js';
import { rowsOf } from '../../src/data/matrix.js';
import { toReal } from '../../src/data/number.js';
import { sint } from '../../src/index.js';

export const readingOf = (file, hints = {}) => ({ file, input: 'a', type: sint(8), dimensions: 2, ...hints });

export function readRows(content, { file = 'm.csv', ...hints } = {}) {
  const { shape, values } = parseMatrix(Buffer.from(content), readingOf(file, hints));
  return rowsOf(shape, Array.from(values, toReal));
}
