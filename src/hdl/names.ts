import { misuse, quote } from '../base/index.js';
import { KEYWORDS } from './keywords.js';

const MAX_NAME_LENGTH = 48;

/** Any text as a plain Verilog identifier. */
export function escapeName(text: string): string {
  const plain = text
    .slice(0, MAX_NAME_LENGTH)
    .replace(/[^A-Za-z0-9]+/g, '_')
    .replace(/^_|_$/g, '');
  return /^[A-Za-z]/.test(plain) ? plain : `n${plain}`;
}

/** Why a name cannot be used as it stands, if it cannot. For names that users meet again, and so must not change. */
function nameFlaw(name: unknown): string | undefined {
  if (typeof name !== 'string' || !/^[A-Za-z](_?[A-Za-z0-9])*$/.test(name)) {
    return 'a name starts with a letter, and holds only letters, digits and single underscores between them';
  }
  return name.length > MAX_NAME_LENGTH ? `a name has at most ${MAX_NAME_LENGTH} characters` : undefined;
}

export function requireName(name: unknown, subject: string): void {
  const flaw = nameFlaw(name);
  if (flaw !== undefined) throw misuse(`${subject} cannot be called ${quote(name)}: ${flaw}.`);
}

/** Hands out identifiers that are legal and distinct within one module. */
export class Scope {
  readonly #taken: Set<string>;
  readonly #lastNumber = new Map<string, number>();

  constructor(reserved: readonly string[]) {
    this.#taken = new Set(reserved);
  }

  release(name: string): void {
    this.#taken.delete(name);
  }

  /** The free name nearest to `wish`, ending in `suffix`. */
  claim(wish: string, suffix: string = '', avoid?: ReadonlySet<string>): string {
    const escaped = escapeName(wish);
    const stem = suffix !== '' && escaped.endsWith(suffix) ? escaped.slice(0, -suffix.length) : escaped;
    let name = stem + suffix;
    while (this.#taken.has(name) || KEYWORDS.has(name) || avoid?.has(name)) {
      const number = (this.#lastNumber.get(stem + suffix) ?? 1) + 1;
      this.#lastNumber.set(stem + suffix, number);
      name = `${stem}_${number}${suffix}`;
    }
    this.#taken.add(name);
    return name;
  }
}
