import { expect, test } from 'vitest';
import { readStrings } from '../../src/data/text.js';
import { run } from '../../src/index.js';
import { fileIn, scratch } from '../support/helpers.js';

const read = (content, name) =>
  readStrings(Buffer.from(content), name).map(({ values }) => String.fromCodePoint(...values));

test.each([
  ['two\r\nlines \r\n\r\n', 'a.txt', ['two\nlines ']],
  ['\uFEFFnaïve 😀', 'a', ['naïve 😀']],
  [Buffer.from('\uFEFFwide\r\n', 'utf16le'), 'a.txt', ['wide']],
  ['> quoted', 'mail.txt', ['> quoted']],
  ['>one first\nACgt\nNN-*\n\n>two\r\n; a comment\r\nAC GT\r\n', 'reads', ['ACGTNN-*', 'ACGT']],
  ['; old style\n>one\nACGT', 'A.FASTA', ['ACGT']],
])('%j in %s', (content, name, strings) => {
  expect(read(content, name)).toEqual(strings);
});

test.each([
  ['\n', 'a.txt', 'a.txt: it holds no characters'],
  [Buffer.from('caf\xe9', 'latin1'), 'a.txt', 'it is not UTF-8'],
  ['a\0b', 'a.txt', 'neither text nor'],
  ['ACGT\n', 'a.fa', 'a.fa, line 1: a FASTA sequence needs a line that starts with ">"'],
  ['>one\nAC\n1 GT\n', 'a.fa', 'a.fa, line 3: "1" is no letter'],
  ['>one\nAC\n>two\n>three\nG', 'a.fa', 'a.fa, record 2: it holds no characters'],
  ['', 'a.fa', 'it holds no sequence'],
])('%j in %s is refused', (content, name, message) => {
  expect(() => read(content, name)).toThrow(message);
});

test('records must pair up, and a character must fit', async () => {
  const folder = scratch();
  const [two, three] = [fileIn(folder, '2.fa', '>a\nA\n>b\nC'), fileIn(folder, '3.fa', '>a\nA\n>b\nC\n>c\nG')];
  await expect(run('edit-distance', { inputs: { text: three, pattern: two } })).rejects.toThrow(
    'pattern has 2 records, and needs one, or 3',
  );
  await expect(run('edit-distance', { inputs: { text: fileIn(folder, 'e.txt', '1€'), pattern: two } })).rejects.toThrow(
    /element 2: 8364 does not fit.*\nUse -p width=14\./,
  );
});

test('FASTQ gives its sequences, though qualities may look like headers', () => {
  const text = '@r1\nacgt\n+\n@III\n@r2 more\nAC\nG\n+r2\n+I\nI\n\n';
  for (const name of ['r.fastq', 'r.fq', 'r_sequence.txt', 'reads']) expect(read(text, name)).toEqual(['ACGT', 'ACG']);
  expect(read('@me and you\n', 'note')).toEqual(['@me and you']);
});

test.each([
  ['@r1\nACGT\n+\nII', 'record 1: it has 4 letters, and qualities for 2'],
  ['@r1\nACGT\n+\nIIII\nACGT', 'line 5: a FASTQ record must start with "@"'],
  ['@HD\tVN:1.6\n', 'this is a SAM alignment file'],
  ['LOCUS       AB000001     120 bp    DNA\n', 'this is a GenBank record'],
])('%j is refused', (text, message) => expect(() => read(text, 'r.fastq')).toThrow(message));
