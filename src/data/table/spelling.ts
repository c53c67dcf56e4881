import type { Type } from '../../hdl/index.js';
import type { Entry } from '../matrix.js';
import { parseNumber, specialIn } from '../number.js';

export type DecimalMark = 'point' | 'comma';

const WHOLE = /^-?\d{1,40}$/;
const FORMS: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^([+-]?)(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\3\d{3})*)(?:\.(\d*))?(?:[ed]([+-]?\d+))?$/i,
  comma: /^([+-]?)(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\3\d{3})*)(?:,(\d+))?(?:[ed]([+-]?\d+))?$/i,
};
const MAX_LENGTH = 2000;
const FULL_WIDTH_OFFSET = 0xfee0;
const NO_VALUE = /^([+-]?(nan|inf|infinity|∞)|n\/?a|<na>|null|none|#(n\/a|\w+[!?/].*)|[-?.]|#+)$/i;

/** Word processors and East Asian keyboards have their own signs, spaces and digits. */
function inAscii(cell: string): string {
  return cell
    .replace(/[\uFF0B-\uFF19]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .replace(/[\u2212\u2013\u0096]/g, '-')
    .replace(/\s/g, ' ')
    .replace(/^'(.*?)'?$|^="(.*)"$/, '$1$2');
}

/** The number in a cell, if it has one under this decimal mark. */
export function numberIn(cell: string, mark: DecimalMark): Entry | undefined {
  if (WHOLE.test(cell)) return BigInt(cell);
  if (cell.length > MAX_LENGTH) return undefined;
  const text = inAscii(cell);
  const [form, sign = '', whole = '', , fraction, exponent] = FORMS[mark].exec(text) ?? [];
  if (form !== undefined)
    return parseNumber(
      sign + whole.replace(/\D/g, '') + (fraction ? `.${fraction}` : '') + (exponent ? `e${exponent}` : ''),
    );
  if (/^(true|false)$/i.test(text)) return BigInt(/^t/i.test(text));
  const [, minus, hex] = /^(-?)(0x[\da-f]+)$/i.exec(text) ?? [];
  return hex === undefined ? undefined : BigInt(hex) * (minus ? -1n : 1n);
}

export function isNumber(cell: string): boolean {
  return WHOLE.test(cell) || (numberIn(cell, 'point') ?? numberIn(cell, 'comma')) !== undefined;
}

/** A number, or for a float input an infinity or NaN too. */
export function isValue(cell: string, type: Type): boolean {
  return isNumber(cell) || specialIn(cell, type) !== undefined;
}

/** Text that was not meant as a value. A mistyped number and a mark such as NaN are not words. */
export function isWord(cell: string): boolean {
  return cell !== '' && !isNumber(cell) && !NO_VALUE.test(cell) && !/^[-+$€£(.]*\d/.test(inAscii(cell.slice(0, 9)));
}

export function isLabel(cell: string): boolean {
  return isWord(cell) || /^\d{1,4}([-/.:])\d\d?\1\d{1,4}\b/.test(cell);
}
