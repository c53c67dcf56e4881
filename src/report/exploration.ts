import { figure, plural } from '../base/index.js';
import type { ExploredMapping, ExploreResult } from '../flows/explore.js';
import { table } from './layout.js';

type Column = readonly [heading: string, cell: (row: ExploredMapping) => string];

const CHECKSUM: Column = ['Checksum', ({ checksum }) => checksum.join(' ') || '-'];

const COLUMNS: Readonly<Record<ExploreResult['view'], readonly Column[]>> = {
  plain: [
    ['PEs', ({ pes }) => figure(pes)],
    ['Cycles', ({ cycles }) => figure(cycles)],
    ['Register bits', ({ registers }) => figure(registers)],
    ['Longest link', ({ longestLink }) => figure(longestLink)],
    ['Ports', ({ ports }) => figure(ports)],
    CHECKSUM,
    ['Alike', ({ alike }) => figure(alike)],
    ['Pareto', ({ pareto }) => (pareto ? '*' : '')],
  ],
  esonu: [
    ['m', ({ pes }) => figure(pes)],
    ['C', ({ cycles }) => figure(cycles)],
    ['du', ({ cost }) => figure(cost.du)],
    ['K', ({ cost }) => figure(cost.K)],
    ['R', ({ longestLink }) => figure(longestLink)],
    ['io', ({ cost }) => figure(cost.io)],
    ['A', ({ cost }) => (cost.area / 1e6).toPrecision(6)],
    ['AT²', ({ cost }) => (cost.at2 / 1e-5).toPrecision(7)],
    ['COF', ({ cost }) => (cost.cof / 1e-5).toPrecision(7)],
    CHECKSUM,
  ],
};

const NOTES: Readonly<Record<ExploreResult['view'], string>> = {
  plain: 'Each row has the shortest links of the mappings that are otherwise alike. * marks the Pareto front.',
  esonu: 'A is in mm², and AT² and COF are in 10⁻⁵ µm² s².',
};

export function exploreText({ design, size, points, view, survivors, rows, command }: ExploreResult): string[] {
  const extents = Object.entries(size).map(([index, extent]) => `${index}=${extent}`);
  const heading = `${design} at ${extents.join(', ')} (${plural(points, 'point')}): ${figure(survivors)} mapping${survivors === 1 ? '' : 's'}`;
  if (rows.length === 0) return [heading];
  const columns = COLUMNS[view];
  const cells = rows.map((row) => [row.mapping, ...columns.map(([, cell]) => cell(row))]);
  return [
    heading,
    '',
    ...table([['Mapping', ...columns.map(([name]) => name)], ...cells], { figures: true }),
    '',
    NOTES[view],
    'Checksum names the indices along which one is valid.',
    ...(command === undefined ? [] : [`To build the first: ${command}`]),
  ];
}
