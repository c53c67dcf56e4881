import { figure, plural, roughly } from '../base/index.js';
import type { SchemeYield, YieldPlanning, YieldTable } from '../flows/plan/yield.js';
import { sizeText, type Chance } from '../planning/index.js';
import { table } from './layout.js';

function works(chance: Chance): string {
  return chance.works < 1e-3 ? roughly(chance.works) : chance.works.toFixed(5);
}

function schemeRow(row: SchemeYield): string[] {
  const { scheme, spares, cells, fails, degraded } = row;
  const kind = scheme === 'none' ? '-' : plural(spares, scheme === 'repair' ? 'column' : 'cell');
  return [scheme, kind, figure(cells), works(row), roughly(fails), degraded ? works(degraded) : ''];
}

function tableText({ size, fit }: YieldPlanning, { hours, cell, schemes, hosts }: YieldTable): string[] {
  const age = hours === undefined ? '' : `, after ${figure(hours)} hours at ${fit ?? 0} FIT`;
  const hostRows = hosts.map((host) => [
    sizeText(host.size),
    works(host),
    roughly(host.fails),
    host.utilisation.toFixed(3),
    host.best ? '*' : '',
  ]);
  return [
    `${sizeText(size)} array of cells that work with probability ${Number(cell.works.toPrecision(12))}${age}`,
    '',
    ...table([['Scheme', 'Spares', 'Cells', 'Works', 'Fails', 'Degraded'], ...schemes.map(schemeRow)], {
      figures: true,
    }),
    '',
    ...table([['Host', 'Works', 'Fails', 'Utilisation', 'Best'], ...hostRows], { figures: true }),
    '',
  ];
}

export function yieldPlanningText(result: YieldPlanning): string[] {
  return [
    ...result.tables.flatMap((entry) => tableText(result, entry)),
    `repair has ${plural(result.checks, 'check column')}. Degraded is its chance to work at least at the lower rate.`,
    'bypass is for a line of as many cells. A host works if enough of its cells do, wherever they are, as for remap.',
  ];
}
