export function plural(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** A user's value as a message should quote it. */
export function quote(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function listOf(names: Iterable<string>): string {
  return [...names].join(', ') || 'none';
}

/** Breaks text at spaces into lines of at most `columns` characters, where the words allow. */
export function wrapText(text: string, columns: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= columns) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Such as 3.1e-6. */
export function roughly(amount: number): string {
  return amount === 0 ? '0' : amount.toExponential(1);
}

export function figure(amount: number): string {
  return amount.toLocaleString('en-US');
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 10 })}%`;
}
