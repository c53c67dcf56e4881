import type { ListedFamily, ListResult } from '../flows/list.js';
import { table } from './layout.js';

function familyText({ name, about, parameters }: ListedFamily, notes: readonly string[] = []): string[] {
  const rows = parameters.map(({ name: key, default: fallback, about: meaning, rule }) => [
    fallback === null ? key : `${key}=${String(fallback)}`,
    `${meaning} (${rule})`,
  ]);
  return [`  ${name}: ${about}`, ...notes.map((note) => `    ${note}`), ...table(rows, { indent: '    ' })];
}

export function listText({ designs, schemes }: ListResult): string[] {
  return [
    'Designs, with their parameters (-p key=value):',
    ...designs.flatMap((design) => familyText(design)),
    '',
    'Schemes (--protect NAME):',
    ...schemes.flatMap((scheme) => familyText(scheme, scheme.guarantee ? [scheme.guarantee.text] : [])),
  ];
}
