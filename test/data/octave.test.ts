import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readRows } from '../support/reading.js';

// What Octave 7.3 wrote with save -text. Its cells, structures and function hold other variables called a.
const saved = readFileSync(join(import.meta.dirname, 'saved-by-octave.txt'), 'utf8');
const read = (variable, text = saved) => readRows(text, { file: 'all.txt', variable });

// prettier-ignore
test.each([
  [undefined, [[1, 2], [3, 4]]],
  ['f', [[1, 2], [3, 4]]],
  ['i8', [[1, 2], [3, 4]]],
  ['b', [[0, 0], [1, 1]]],
  ['bs', [[1]]],
  ['s', [[5]]],
  ['fs', [[2.5]]],
  ['u', [[7]]],
  ['g', [[1, 2]]],
  ['d', [[3, 0], [0, 3]]],
  ['fd', [[1, 0], [0, 1]]],
  ['pc', [[0, 0, 1], [1, 0, 0], [0, 1, 0]]],
  ['pr', [[0, 1, 0], [0, 0, 1], [1, 0, 0]]],
  ['sp', [[1, 0], [0, 4]]],
  ['sb', [[0, 0], [0, 1]]],
  ['r', [[1, 3, 5]]],
  ['rf', [[0, 0.1, 0.2, 0.3]]],
])('variable %s', (variable, rows) => expect(read(variable)).toEqual(rows));

test.each([
  ['c', 'it is an Octave "complex scalar"'],
  ['ce', 'it is an Octave "cell"'],
  ['t', 'it is an Octave "string"'],
  ['nd', 'it has 3 dimensions'],
  ['n', 'it holds no numbers'],
  ['k', 'it has no variable "k"'],
])('variable %s is refused', (variable, message) => expect(() => read(variable)).toThrow(message));

test('with no variable named as the input, one alone is taken, and of several it is a question', () => {
  const scalar = (name) => `# name: ${name}\n# type: scalar\n5\n\n`;
  expect(read(undefined, scalar('x'))).toEqual([[5]]);
  expect(() => read(undefined, scalar('x') + scalar('y'))).toThrow('none called a.\nAdd --variable a=NAME');
});

test('a matrix that is cut short is refused', () => {
  expect(() => read('a', '# name: a\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n')).toThrow('calls for 4');
});
