export const figure = (amount) => Math.round(amount).toLocaleString('en-US');

export const overhead = (share) => `+${(100 * share).toFixed(1)}%`;

/** Sums one count over some campaigns. */
export const totalOf = (results, count) => results.reduce((sum, result) => sum + count(result), 0);

/** Starts a Markdown table, and returns the function that prints a row as soon as it is known. */
export function table(...headings) {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}

/** Reports a target that was missed, and fails the run. */
export function expectThat(holds, target) {
  if (holds) return;
  console.log(`MISSED: ${target}`);
  process.exitCode = 1;
}

/** A design with its parameters, as on a command line. */
export const labelOf = (design, parameters) =>
  [design, ...Object.entries(parameters).map((setting) => setting.join('='))].join(' ');
