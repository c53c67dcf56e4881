import { at, count, plural } from '../base/index.js';
import type { RemapPlanning } from '../flows/plan/remap.js';
import { sizeText, type FaultMap, type Remapping } from '../planning/index.js';
import { labelled, table } from './layout.js';

function gridText({ size: [rows, columns], faulty }: FaultMap, { places }: Remapping): string[] {
  const cells = count(rows).map(() => count(columns).map(() => '.'));
  for (const [row, column] of faulty) at(cells, row)[column] = 'x';
  for (const [i, line] of places.entries())
    for (const [j, [row, column]] of line.entries()) at(cells, row)[column] = `${i},${j}`;
  return table([['', ...count(columns).map(String)], ...cells.map((line, row) => [String(row), ...line])], {
    figures: true,
  });
}

/** The last lines of a plan that `generate` can build from a file. */
export function buildingText({ written, command }: Pick<RemapPlanning, 'written' | 'command'>): string[] {
  return [
    ...(written === undefined ? [] : [`Wrote ${written}`]),
    command === undefined ? 'To build it, write it to a file with -o.' : `To build it: ${command}`,
  ];
}

export function remapPlanningText(result: RemapPlanning): string[] {
  const { map, wanted, fits, remapping } = result;
  const host = `a host of ${sizeText(map.size)} with ${plural(map.faulty.length, 'faulty cell')}`;
  if (!remapping) return [labelled('FAIL', `no array fits ${host}.`)];
  return [
    fits
      ? `${sizeText(wanted)} array on ${host}`
      : labelled(
          'FAIL',
          `${sizeText(wanted)} does not fit ${host}. The largest that does is ${sizeText(remapping.size)}.`,
        ),
    '',
    ...gridText(map, remapping),
    '',
    'Each cell shows the row and column of its PE, x if it is faulty, or . if it is idle.',
    `Longest link: ${plural(remapping.longestLink, 'step')}. Radius of the matching: ${remapping.radius}.`,
    ...buildingText(result),
  ];
}
