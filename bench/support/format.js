export const figure = (amount) => Math.round(amount).toLocaleString('en-US');

export const percent = (share, digits = 1) => `${(100 * share).toFixed(digits)}%`;

export const overhead = (share) => `${share < 0 ? '' : '+'}${percent(share)}`;

export const code = (text) => `\`${text}\``;

/** A design or a scheme with its parameters, as code. */
export const labelOf = (name, parameters = {}) =>
  code([name, ...Object.entries(parameters).map((setting) => setting.join('='))].join(' '));

export const tableRow = (cells) => `| ${cells.join(' | ')} |`;
