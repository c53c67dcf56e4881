import { extname } from 'node:path';
import { UsageError } from '../base/index.js';

/** A format that we know and do not read. Some would pass for a table or a string, and give wrong values. */
interface Foreign {
  readonly name: string;
  /** How such a file starts, a character for each byte. */
  readonly start?: RegExp;
  readonly extensions?: string;
  readonly advice?: string;
}

const SAVE = 'Save the values as CSV or .npy.';
const UNPACK = 'Unpack it first.';
const AS_TEXT = 'In Octave, use save -text; in MATLAB, writematrix.';
const FOR_READMEM = 'Write the words for $readmemh, or as a .mif or .coe file.';
const AS_FASTA = 'Convert it to FASTA or FASTQ.';

/* eslint-disable no-control-regex -- these are the bytes that formats start with */
const BINARY: readonly Foreign[] = [
  { name: 'a zip archive, as a workbook is', start: /^PK\x03\x04/ },
  { name: 'compressed with gzip', start: /^\x1f\x8b/, advice: UNPACK },
  { name: 'compressed with bzip2', start: /^BZh\d1AY&SY/, advice: UNPACK },
  { name: 'compressed with xz', start: /^\xfd7zXZ\0/, advice: UNPACK },
  { name: 'compressed with Zstandard', start: /^\x28\xb5\x2f\xfd/, advice: UNPACK },
  { name: 'a MATLAB MAT-file', start: /^MATLAB \d\.\d MAT-file/, advice: AS_TEXT },
  { name: "in Octave's binary format", start: /^Octave-1-[LB]/, advice: AS_TEXT },
  { name: 'an HDF5 file', start: /^\x89HDF\r\n/ },
  { name: 'an Excel 97 workbook, or another Office file', start: /^\xd0\xcf\x11\xe0/ },
  { name: 'a Parquet file', start: /^PAR1[\0-\x1f]/ },
  { name: 'an Arrow or Feather file', start: /^ARROW1\0/ },
  { name: 'a Python pickle', start: /^\x80[\x02-\x05]/ },
  { name: 'an SQLite database', start: /^SQLite format 3\0/ },
  { name: 'a TensorFlow Lite model', start: /^.{4}TFL3/s },
  { name: 'a safetensors file', start: /^.{4}\0{4}\{"/s },
  { name: 'WAV audio', start: /^RIFF.{4}WAVE/s },
  { name: 'FLAC audio', start: /^fLaC[\0\x80]/ },
  { name: 'a PNG image', start: /^\x89PNG\r\n/ },
  { name: 'a JPEG image', start: /^\xff\xd8\xff/ },
  { name: 'a TIFF image', start: /^(II\*\0|MM\0\*)/ },
  { name: 'a PDF document', start: /^%PDF-\d/ },
  { name: 'an ONNX model', extensions: 'onnx' },
];
/* eslint-enable no-control-regex */

const NO_TABLES: readonly Foreign[] = [
  { name: 'Intel HEX', start: /^\s*:[\da-f]{10,}\s/i, advice: FOR_READMEM },
  { name: 'a Motorola S-record file', start: /^S[0-3][\dA-Fa-f]{8,}\s/, advice: FOR_READMEM },
  { name: 'a Lattice memory file', start: /^#Format *=/im, advice: FOR_READMEM },
  { name: 'a Gowin memory file', start: /^#File_format *=/im, advice: FOR_READMEM },
  { name: 'a Logisim memory image', start: /^v[23]\.0 (raw|hex)/, advice: FOR_READMEM },
  { name: 'a value change dump (VCD)', start: /^\s*\$(date|version|timescale|comment)\b/ },
  { name: 'a Netpbm image', start: /^P[1-6]\s+(#.*\s+)*\d+\s+\d+\s/ },
  { name: 'XML or HTML', start: /^\s*<(\?xml|!doctype|html|table)/i },
  { name: 'a MATLAB filter coefficient file', extensions: 'fcf' },
  {
    name: 'a Harwell-Boeing or Rutherford-Boeing matrix',
    extensions: 'hb rb rua rsa',
    advice: 'Use its Matrix Market form.',
  },
  { name: 'C source', start: /^\s*(#include\b|#ifndef\b|(static |const )+\w.*\[.*\] *=)/m },
  { name: 'a MATLAB script', start: /^\w+ *= *\[\s*-?\d/m, advice: AS_TEXT },
];

const NO_STRINGS: readonly Foreign[] = [
  { name: 'a SAM alignment file', start: /^@(HD|SQ|RG|PG)\t\w\w:/, advice: AS_FASTA },
  { name: 'a GenBank record', start: /^LOCUS {2,}\S+ +\d+ (bp|aa)\b/, advice: AS_FASTA },
  { name: 'an EMBL or UniProt record', start: /^ID {3}\S.*\b(BP|AA)\.\s/, advice: AS_FASTA },
  { name: 'a Clustal alignment', start: /^CLUSTAL .*alignment/, advice: AS_FASTA },
  { name: 'a Stockholm alignment', start: /^# STOCKHOLM \d/, advice: AS_FASTA },
  { name: 'a VCF file of variants', start: /^##fileformat=VCF/, advice: AS_FASTA },
  { name: 'a GFF annotation', start: /^##gff-version/, advice: AS_FASTA },
  { name: "a variable from Octave's save", start: /^# name: .*\r?\n# type: /m, advice: 'Write the text alone.' },
];

const HEAD_BYTES = 1024;

/** Refuses a format that we do not read by its name. */
export function requireNotForeign(bytes: Buffer, file: string, wanted: 'numbers' | 'text'): void {
  const [head, extension] = [
    bytes.toString('latin1', 0, HEAD_BYTES).replace(/^\xef\xbb\xbf/, ''),
    extname(file).slice(1).toLowerCase(),
  ];
  const found = [...BINARY, ...(wanted === 'text' ? NO_STRINGS : NO_TABLES)].find(
    ({ start, extensions }) => start?.test(head) ?? extensions?.split(' ').includes(extension),
  );
  if (found) throw new UsageError(`${file}: this is ${found.name}, which is not read. ${found.advice ?? SAVE}`);
}
