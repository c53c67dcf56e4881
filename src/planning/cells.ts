export interface TextRow {
  /** From 1, as an editor counts. */
  readonly line: number;
  readonly cells: readonly string[];
}

const COMMENT = /^\s*("?#+(\s|$)|sep=.$)/;

/** The rows of a small table, typed or saved from a spreadsheet, less comments and the empty cells that pad them. */
export function textRows(text: string): TextRow[] {
  const lines = text.split('\n').map((line) => (COMMENT.test(line) ? '' : line));
  const delimiter = [';', ',', '\t'].find((mark) => lines.some((line) => line.trimEnd().includes(mark)));
  return lines.flatMap((line, index) => {
    const parts = delimiter === undefined ? line.trim().split(/\s+/) : line.split(delimiter);
    const cells = parts.map((cell) => cell.trim().replace(/^"\s*(.*?)\s*"$/, '$1'));
    const filled = cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
    return filled.length === 0 ? [] : { line: index + 1, cells: filled };
  });
}
