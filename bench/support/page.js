// Renders docs/figures.md from the stored results alone.
import { writeFileSync } from 'node:fs';
import { BENCHMARKS, NAMES } from '../benchmarks.js';
import { tableRow } from './format.js';
import { isMeasured, readResult } from './results.js';

export const PAGE = new URL('../../docs/figures.md', import.meta.url);

const INTRODUCTION = `# Measured figures

\`make bench\` writes this page from the results in \`bench/results/\`, so do not edit it. The counts of a campaign are its
[outcomes](measuring.md#outcomes). [Running the benchmarks](measuring.md#running-the-benchmarks) says how to measure a part again.`;

const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

const markdownTable = (headings, rows) => [headings, headings.map(() => '---'), ...rows].map(tableRow).join('\n');
const rowsOf = (result) => result?.tables.flatMap(({ rows }) => rows) ?? [];
const duration = (seconds) => (seconds < 90 ? `${seconds} s` : `${Math.round(seconds / 60)} min`);
const setupKey = ({ source, hardware, tools }) => [source, hardware, tools].join('\n');

function tableBlocks({ method, headings, rows, summary }) {
  const measured = rows.filter(isMeasured);
  if (measured.length === 0) return [];
  // A first label that repeats is left out, so that the rows of one design read as a group.
  const lines = measured.map(({ labels: [first, ...others], cells }, index) => [
    first === measured[index - 1]?.labels[0] ? '' : first,
    ...others,
    ...cells,
  ]);
  const missed = [
    ...measured.flatMap(({ labels, missed }) => missed.map((target) => `${labels.join(', ')}: ${target}`)),
    ...(summary?.missed ?? []),
  ];
  return [
    method,
    markdownTable(headings, lines),
    ...(summary ? [summary.text] : []),
    ...missed.map((target) => `**Target missed:** ${target}.`),
  ];
}

function section(name, result, setups) {
  const rows = rowsOf(result);
  const measured = rows.filter(isMeasured);
  const used = [...new Set(measured.map(({ setup }) => setups.indexOf(setupKey(setup)) + 1))].sort((a, b) => a - b);
  const seconds = measured.reduce((sum, row) => sum + row.seconds, 0);
  const part = measured.length < rows.length ? ` These are ${measured.length} of its ${rows.length} rows.` : '';
  return [
    `### ${result.title}`,
    ...result.tables.flatMap(tableBlocks),
    `\`make bench ONLY=${name}\`: ${duration(seconds)} on [setup ${used.join(', ')}](#setups).${part}`,
  ];
}

/** The page, given the function that reads a benchmark's stored result. */
export function renderPage(read = readResult) {
  const results = Object.fromEntries(NAMES.map((name) => [name, read(name)]));
  const measuredIn = (name) => rowsOf(results[name]).filter(isMeasured);
  const hasRows = (name) => measuredIn(name).length > 0;
  const setups = [...new Set(NAMES.flatMap(measuredIn).map(({ setup }) => setupKey(setup)))];
  const groups = Object.entries(BENCHMARKS)
    .map(([group, members]) => [group, members.filter(hasRows)])
    .filter(([, members]) => members.length > 0);
  const link = (name) => `[${results[name].title}](#${anchorOf(results[name].title)})`;
  const absent = NAMES.filter((name) => !hasRows(name)).map((name) => `\`${name}\``);
  const blocks = [
    INTRODUCTION,
    groups.map(([group, members]) => `- ${group}: ${members.map(link).join(', ')}`).join('\n'),
    ...(absent.length > 0 ? [`These benchmarks have no stored result: ${absent.join(', ')}.`] : []),
    ...groups.flatMap(([group, members]) => [
      `## ${group}`,
      ...members.flatMap((name) => section(name, results[name], setups)),
    ]),
    '## Setups',
    markdownTable(
      ['Setup', 'Commit of the source', 'Hardware', 'Tools'],
      setups.map((key, index) => [index + 1, ...key.split('\n')]),
    ),
  ];
  return `${blocks.join('\n\n')}\n`;
}

export const writePage = () => writeFileSync(PAGE, renderPage());
