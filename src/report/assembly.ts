import { plural } from '../base/index.js';
import { isPe } from '../designs/programmable/instructions.js';
import { byteText, laneLines } from '../emit/index.js';
import type { AssembleResult } from '../flows/assemble.js';

export function assemblyText(result: AssembleResult): string[] {
  const { pes, rows, cols, instructions, beats, file } = result;
  const cell = (word: number, row: number, column: number): string =>
    isPe(row, column) ? `[${byteText(word)}]` : ` ${byteText(word)} `;
  return [
    `It uses ${pes} of the ${rows}×${cols} PEs. Their instructions are in brackets, between the routers':`,
    ...instructions.map((words, row) =>
      `  ${words.map((word, column) => cell(word, row, column)).join(' ')}`.trimEnd(),
    ),
    ...laneLines(result),
    ...(file === undefined ? [] : [`Wrote the ${plural(beats.length, 'word')} that load it to ${file}`]),
  ];
}
