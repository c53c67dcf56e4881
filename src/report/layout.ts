/** A line that starts with a word such as FAIL or error:, and has the rest indented under it. */
export function labelled(label: string, text: string): string {
  return label.padEnd(7) + text.replaceAll('\n', `\n${' '.repeat(7)}`);
}

/** Columns of text. With `figures`, all but the first are set to the right. */
export function table(rows: readonly (readonly string[])[], { indent = '', figures = false } = {}): string[] {
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    cell[figures && column > 0 ? 'padStart' : 'padEnd'](widths[column] ?? 0);
  return rows.map((row) => (indent + row.map(pad).join('  ')).trimEnd());
}
