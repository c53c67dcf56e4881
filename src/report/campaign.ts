import { ascending, at, figure, get, groupBy, percent, plural } from '../base/index.js';
import {
  coverageWarnings,
  isInCells,
  NAMINGS,
  netlistName,
  OUTCOMES,
  unitOf,
  workloadWarnings,
} from '../faults/index.js';
import type { Counts, Naming, Spread } from '../faults/index.js';
import type { AnswerCounts } from '../flows/inject/answers.js';
import type { ReplayResult } from '../flows/inject/replay.js';
import type { InjectResult, ReplayableFault } from '../flows/inject/result.js';
import { labelled, table } from './layout.js';

const SHOWN_FAULTS = 3;
const WIDEST_MAP = 33;

function heading(result: InjectResult): string[] {
  const { top, scheme, netlist, model, sites, bits, trials, cycles, faultsPerTrial, exhaustive, seed, stalls } = result;
  return [
    `${top} (${scheme}), ${netlist === null ? 'RTL' : netlistName(netlist, result.lutInputs)}`,
    `${figure(trials)} trials, ${exhaustive ? 'exhaustive' : 'sampled'}, of ${plural(faultsPerTrial, `${model} fault`)} ` +
      (result.apart > 0 ? `${plural(result.apart, 'cycle')} apart ` : '') +
      `in ${figure(bits)} ${unitOf(model)} (${sites}) over ${figure(cycles)} cycles; stalls ${stalls}, seed ${seed}`,
  ];
}

function outcomeTable({ outcomes, intervals, trials }: InjectResult): string[] {
  const rows = OUTCOMES.map((outcome) => {
    const interval = intervals && get(intervals, outcome);
    const range = interval ? [`${percent(interval.low)} to ${percent(interval.high)}`] : [];
    return [outcome, figure(outcomes[outcome]), percent(outcomes[outcome] / trials), ...range];
  });
  return table([['Outcome', 'Trials', 'Share', ...(intervals ? ['95% interval'] : [])], ...rows], { figures: true });
}

function groupTable({ byGroup }: InjectResult): string[] {
  const rows = Object.entries(byGroup).map(([group, counts]) => [
    group,
    ...OUTCOMES.map((outcome) => figure(counts[outcome])),
  ]);
  return table([['Group', ...OUTCOMES], ...rows], { figures: true });
}

/** For the faults of an FPGA's configuration, whose rate goes by the number of bits. */
function moduleTable({ model, byModule, bits, sensitivity }: InjectResult): string[] {
  if (!sensitivity || !isInCells(model)) return [];
  const rows = [...byModule, { module: 'all', bits, sensitivity }].map(({ module, bits, sensitivity: found }) => [
    module,
    figure(bits),
    ...(found ? [roughCount(found.sensitiveBits), percent(found.sensitiveShare)] : []),
    ...(found ? [roughCount(found.unflaggedBits), percent(found.unflaggedShare)] : []),
  ]);
  return table([['Module', `All ${unitOf(model)}`, 'Sensitive', 'Share', 'Unflagged', 'Share'], ...rows], {
    figures: true,
  });
}

/** A count that is small must not round to none. */
function roughCount(amount: number): string {
  return amount > 0 && amount < 10 ? amount.toPrecision(2) : figure(Math.round(amount));
}

const NAMED: Readonly<Record<Naming, string>> = { none: 'nothing', struck: 'the faulty part', sound: 'a sound part' };

function namingTable({ byNaming }: InjectResult): string[] {
  const rows = Object.entries(byNaming).flatMap(([port, namings]) =>
    NAMINGS.map((naming) => [
      `${port} names ${NAMED[naming]}`,
      ...OUTCOMES.map((outcome) => figure(namings[naming][outcome])),
    ]),
  );
  return rows.length === 0 ? [] : table([['At the end', ...OUTCOMES], ...rows], { figures: true });
}

/** For a model. Beside a protected block's columns are those of the block with no protection. */
function answerTable({ scheme, answers, unprotectedAnswers }: InjectResult): string[] {
  if (!answers) return [];
  const campaigns = [
    [scheme, answers] as const,
    ...(unprotectedAnswers ? [['none', unprotectedAnswers] as const] : []),
  ];
  const cells = ({ trials, silent, misclassified }: AnswerCounts): string[] =>
    [trials, silent, misclassified].map(figure);
  const rows = answers.layers.map(({ name, operator }, place) => [
    `${name} ${operator}`,
    ...campaigns.flatMap(([, { layers }]) => cells(at(layers, place))),
  ]);
  const headings = ['Layer at the fault', ...campaigns.flatMap(([name]) => [`${name}: trials`, 'silent', 'new class'])];
  const shares = campaigns.map(
    ([name, { misclassified, trials }]) => `${percent(misclassified / trials)} of the trials under ${name}`,
  );
  return [
    ...table([headings, ...rows, ['all', ...campaigns.flatMap(([, all]) => cells(all))]], { figures: true }),
    `The top class changed unnoticed in ${shares.join(', and in ')}.`,
  ];
}

/** The array as a map of the worst outcome that any PE had. The JSON has every outcome. */
function peMap({ byPe }: InjectResult): string[] {
  const worst = OUTCOMES.find((outcome) => byPe.some(({ outcomes }) => outcomes[outcome] > 0));
  const columns = ascending(byPe.map(({ site }) => at(site, site.length - 1)));
  if (worst === undefined) return [];
  if (columns.length > WIDEST_MAP) return ['Outcomes by PE are in --json.'];
  const cell = (counts: Counts | undefined): string => (counts ? figure(counts[worst]) : '');
  const rows = [...groupBy(byPe, ({ site }) => site.slice(0, -1).join())].map(([row, pes]) => [
    row,
    ...columns.map((column) => cell(pes.find(({ site }) => site.at(-1) === column)?.outcomes)),
  ]);
  return [`Trials that were ${worst}, by PE:`, ...table([['', ...columns.map(String)], ...rows], { figures: true })];
}

function spreadLine(subject: string, spread: Spread | null): string[] {
  return spread ? [`${subject}: least ${spread.min}, median ${spread.median}, most ${spread.max}`] : [];
}

export function faultLines(faults: readonly ReplayableFault[]): string[] {
  const shown = faults.slice(0, SHOWN_FAULTS);
  const command = shown[0]?.replay;
  return [
    ...shown.map(({ fault, outcome }) => `${outcome}: ${fault}`),
    ...(command ? [`Replay: ${command} --waves`] : []),
  ];
}

function verdict(result: InjectResult): string[] {
  const { scheme, covered, broken, breaches, escapes, passed } = result;
  const [uncovered, hidden] = [coverageWarnings(result), workloadWarnings(result)];
  const [label, examples] = [passed || broken > 0 ? 'WARN' : 'FAIL', faultLines(escapes)];
  const lines = [
    ...uncovered.map((warning) =>
      labelled(scheme === 'none' && passed ? 'NOTE' : label, [warning, ...examples].join('\n')),
    ),
    ...hidden.map((warning) => labelled(label, warning)),
  ];
  if (broken > 0) {
    const summary = `${figure(broken)} of ${figure(covered)} trials break the guarantee of ${scheme}:`;
    return [...lines, labelled('FAIL', [summary, ...faultLines(breaches)].join('\n'))];
  }
  const held = `The guarantee of ${scheme} held in all ${figure(covered)} trials that it covers.`;
  return covered > 0 && passed ? [...lines, labelled(hidden.length > 0 ? 'NOTE' : 'PASS', held)] : lines;
}

export function injectText(result: InjectResult): string[] {
  const sections = [
    heading(result),
    [
      ...outcomeTable(result),
      `${figure(result.effective)} trials (${percent(result.effective / result.trials)}) had any effect.`,
    ],
    groupTable(result),
    moduleTable(result),
    namingTable(result),
    peMap(result),
    answerTable(result),
    [
      ...spreadLine('Cycles from fault to error', result.latency),
      ...spreadLine('Bits in a silent error', result.silentErrorBits),
    ],
    verdict(result),
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines));
}

export function replayText({ fault, simulations, breaksGuarantee, passed }: ReplayResult): string[] {
  const lines = simulations.map(({ simulator, outcome, latency, errorBits, misclassified, named, waves }) =>
    [
      `${simulator}: ${outcome}`,
      ...(latency === undefined ? [] : [`error after ${plural(latency, 'cycle')}`]),
      ...(errorBits === undefined
        ? []
        : [errorBits === 0 ? 'an extra or misframed beat' : `wrong by ${plural(errorBits, 'bit')}`]),
      ...(misclassified ? ['another top class'] : []),
      ...Object.entries(named).flatMap(([port, bits]) =>
        bits.length > 0 ? `${port} has bit ${bits.join(' and ')}` : [],
      ),
      ...(waves === undefined ? [] : [`waves in ${waves}`]),
    ].join(', '),
  );
  const failure = breaksGuarantee ? 'This fault breaks the guarantee.' : 'The simulators disagree.';
  return [fault, ...lines, ...(passed ? [] : [labelled('FAIL', failure)])];
}
