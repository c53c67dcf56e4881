import Handlebars from 'handlebars';
import { cached, keyed, readPackageFile, wrapText } from '../base/index.js';

const COMMENT_COLUMNS = 117;

// Tools read a comment that starts with one of these words as an instruction.
const PRAGMA = /^(verilator|synopsys|synthesis|pragma|cadence|ambit|exemplar|altera|xilinx|lint|spyglass)/i;

/** Any text as lines that stay comments in Verilog. */
export function commentLines(text: string, columns: number = COMMENT_COLUMNS): string[] {
  const plain = text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\s]+/gu, ' ').trim();
  if (plain === '') return [];
  return wrapText(plain, columns).map((line) => line.replace(PRAGMA, '> $&').replace(/\\$/, '\\.'));
}

const PARTIALS = [
  'axi-system',
  'channel-ports',
  'data-ports',
  'error-size',
  'quartus-replicas',
  'quiet-reports',
  'result-wire',
  'status-ports',
  'status-wires',
  'timescale',
];

const templates = new Map<string, Handlebars.TemplateDelegate<object>>();

function template(name: string, noEscape: boolean): Handlebars.TemplateDelegate<object> {
  const source = (): string => readPackageFile('templates', `${name}.hbs`);
  return cached(templates, name, () => Handlebars.compile(source(), { noEscape, strict: true }));
}

/** Lays out a view with the template `templates/NAME.hbs`. */
export function render(name: string, view: object): string {
  const partials = keyed(PARTIALS, (partial) => template(`partials/${partial}`, true));
  return template(name, true)(view, { partials });
}

/** The same for HTML and XML, in which text is escaped. */
export function renderMarkup(name: string, view: object): string {
  return template(name, false)(view);
}
