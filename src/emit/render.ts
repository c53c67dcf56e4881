import Handlebars from 'handlebars';
import { readPackageFile } from '../base/package-root.js';
import { wrapText } from '../base/words.js';

const COMMENT_COLUMNS = 117;

// Tools read a comment that starts with one of these words as an instruction.
const PRAGMA = /^(verilator|synopsys|synthesis|pragma|cadence|ambit|exemplar|altera|xilinx|lint|spyglass)/i;

/** Any text as lines that stay comments in Verilog. */
export function commentLines(text: string, columns: number = COMMENT_COLUMNS): string[] {
  const plain = text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\s]+/gu, ' ').trim();
  if (plain === '') return [];
  return wrapText(plain, columns).map((line) => line.replace(PRAGMA, '> $&').replace(/\\$/, '\\.'));
}

const PARTIALS = ['error-size', 'quiet-reports', 'status-ports', 'status-wires'];

const templates = new Map<string, Handlebars.TemplateDelegate<object>>();

function template(name: string): Handlebars.TemplateDelegate<object> {
  const compiled =
    templates.get(name) ??
    Handlebars.compile(readPackageFile('templates', `${name}.hbs`), { noEscape: true, strict: true });
  templates.set(name, compiled);
  return compiled;
}

/** Lays out a view with the template `templates/NAME.hbs`. */
export function render(name: string, view: object): string {
  const partials = Object.fromEntries(PARTIALS.map((partial) => [partial, template(`partials/${partial}`)]));
  return template(name)(view, { partials });
}
