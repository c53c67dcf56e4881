import { lazily, type Sequence } from '../base/index.js';

export interface Tokens {
  readonly texts: Sequence<string>;
  /** Where each starts in the text. */
  readonly offsets: Sequence<number>;
}

/** The matches of a pattern. Only their places are kept, since the strings would take many times the memory. */
export function tokensOf(text: string, pattern: RegExp): Tokens {
  const [search, sticky] = [new RegExp(pattern, 'g'), new RegExp(pattern, 'y')];
  let found = 0;
  while (search.test(text)) found++;
  const offsets = new Uint32Array(found).map(() => search.exec(text)?.index ?? 0);
  const textAt = (index: number): string => {
    sticky.lastIndex = offsets[index] ?? 0;
    return sticky.exec(text)?.[0] ?? '';
  };
  return { offsets, texts: lazily(found, textAt) };
}
