interface TextRow {
  /** From 1, as an editor counts. */
  readonly line: number;
  readonly cells: readonly string[];
}

const COMMENT = /^\s*("?#+(\s|$)|sep=.$)/;

/** The rows of a small table, typed or saved from a spreadsheet, less comments and the empty cells that pad them. */
export function textRows(text: string): TextRow[] {
  const lines = text.split('\n').map((line) => (COMMENT.test(line) ? '' : line));
  const delimiter = [';', ',', '\t'].find((mark) => lines.some((line) => line.trimEnd().includes(mark)));
  const rows = lines.flatMap((line, index) => {
    if (line.trim() === '') return [];
    const parts = delimiter === undefined ? line.trim().split(/\s+/) : line.split(delimiter);
    const cells = parts.map((cell) => cell.trim().replace(/^"\s*(.*?)\s*"$/, '$1'));
    return { line: index + 1, cells: cells.slice(0, Math.max(1, cells.findLastIndex((cell) => cell !== '') + 1)) };
  });
  // A row of empty cells among the others stays, since dropping it would renumber the rest.
  const isFilled = ({ cells }: TextRow): boolean => cells.join('') !== '';
  return rows.slice(Math.max(0, rows.findIndex(isFilled)), rows.findLastIndex(isFilled) + 1);
}

/** A spreadsheet or NumPy may write a whole number with decimals or an exponent. */
export function wholeNumberIn(cell: string): number | undefined {
  const value = /^\d+([.,]0+)?$|^\d+([.,]\d+)?e[+-]?\d+$/i.test(cell) ? Number(cell.replace(',', '.')) : NaN;
  return Number.isInteger(value) ? value : undefined;
}
