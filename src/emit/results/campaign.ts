import * as z from 'zod';
import type { PeMap } from '../../browser/data.js';
import { figure, plural, type StampedFormat } from '../../base/index.js';
import { effectiveTrials, netlistName, OUTCOMES, unitOf, warningsOnPoint } from '../../faults/index.js';
import type { Counts, Interval, Outcome } from '../../faults/index.js';
import type { Files } from '../rtl.js';
import { jsonText, PAGE } from './files.js';
import { pageOf, tableView } from './page.js';

const counts = z.record(z.enum(OUTCOMES), z.number());
const faults = z.array(z.object({ outcome: z.string(), replay: z.string().optional(), fault: z.string() })).readonly();

const SENSITIVITY = ['sensitiveBits', 'sensitiveShare', 'unflaggedBits', 'unflaggedShare'] as const;
const ofModule = z.object({
  module: z.string(),
  bits: z.number(),
  sensitivity: z.record(z.enum(SENSITIVITY), z.number()).nullable(),
});

const answers = z.object({
  layers: z
    .array(
      z.object({
        name: z.string(),
        operator: z.string(),
        trials: z.number(),
        silent: z.number(),
        misclassified: z.number(),
      }),
    )
    .readonly(),
});

/** What a page needs of a campaign. */
export const campaignSchema = z.object({
  command: z.string().optional(),
  top: z.string(),
  scheme: z.string(),
  netlist: z.string().nullable(),
  lutInputs: z.number().nullish(),
  model: z.string(),
  sites: z.string(),
  bits: z.number(),
  cycles: z.number(),
  faultsPerTrial: z.number(),
  trials: z.number().positive(),
  outcomes: counts,
  intervals: z.record(z.string(), z.object({ low: z.number(), high: z.number() })).nullable(),
  byGroup: z.record(z.string(), counts),
  byModule: z.array(ofModule).readonly().optional(),
  byPe: z.array(z.object({ site: z.array(z.number()).readonly(), outcomes: counts })).readonly(),
  answers: answers.optional(),
  unprotectedAnswers: answers.optional(),
  guarantee: z.object({ text: z.string() }).nullable(),
  covered: z.number(),
  broken: z.number(),
  saturation: z.number().nullish(),
  passed: z.boolean().optional(),
  breaches: faults,
  escapes: faults,
});

type StoredCampaign = z.infer<typeof campaignSchema>;

export const CAMPAIGN_FORMAT: StampedFormat<StoredCampaign> = {
  format: 'systolith-campaign',
  version: 1,
  noun: 'result',
  schema: campaignSchema,
};

export const CAMPAIGN_FILES = ['campaign.json', PAGE] as const;

/** An exhaustive campaign's share is exact. */
export function intervalOf({ outcomes, intervals, trials }: StoredCampaign, outcome: Outcome): Interval {
  return intervals?.[outcome] ?? { low: outcomes[outcome] / trials, high: outcomes[outcome] / trials };
}

export function mapOf(name: string, { byPe, command = '' }: StoredCampaign): PeMap[] {
  return byPe.length > 0 ? [{ name, command, pes: byPe }] : [];
}

function moduleTable({ byModule = [], model }: StoredCampaign): ReturnType<typeof tableView>[] {
  const rows = byModule.flatMap(({ sensitivity, ...rest }) => (sensitivity ? { ...rest, ...sensitivity } : []));
  const [unit, tenths] = [unitOf(model), (amount: number): number => Math.round(10 * amount) / 10];
  const view = tableView({
    id: 'modules',
    title: 'By module',
    rows,
    columns: [
      { name: 'module', value: (row) => row.module },
      { name: unit, value: (row) => row.bits },
      { name: `sensitive ${unit}`, value: (row) => tenths(row.sensitiveBits) },
      { name: 'sensitive share', value: (row) => row.sensitiveShare, isShare: true },
      { name: `unflagged ${unit}`, value: (row) => tenths(row.unflaggedBits) },
      { name: 'unflagged share', value: (row) => row.unflaggedShare, isShare: true },
    ],
  });
  return rows.length > 0 ? [view] : [];
}

function answerTables({ scheme, answers: own, unprotectedAnswers }: StoredCampaign): ReturnType<typeof tableView>[] {
  const tables = [
    [scheme, own],
    ['none', unprotectedAnswers],
  ] as const;
  return tables.flatMap(([name, found], place) =>
    found
      ? tableView({
          id: `layers-${place}`,
          title: `By the layer at the fault, under ${name}`,
          rows: found.layers,
          columns: [
            { name: 'layer', value: (row) => `${row.name} ${row.operator}` },
            { name: 'trials', value: (row) => row.trials },
            { name: 'silent', value: (row) => row.silent },
            { name: 'top class changed unnoticed', value: (row) => row.misclassified },
          ],
        })
      : [],
  );
}

export function campaignPage(campaign: StoredCampaign): string {
  const { top, scheme, trials, outcomes, intervals, guarantee, covered, broken, command } = campaign;
  const { faultsPerTrial, model, bits, sites, cycles, netlist } = campaign;
  const title = `${top} (${scheme})`;
  const bounds = (['low', 'high'] as const).map((end) => ({
    name: `95% ${end}`,
    value: (outcome: Outcome) => intervalOf(campaign, outcome)[end],
    isShare: true,
  }));
  const examples = [...campaign.breaches, ...campaign.escapes];
  return pageOf({
    title: `Fault campaign on ${title}`,
    passed: campaign.passed ?? broken === 0,
    summary: [
      `${figure(trials)} ${intervals ? 'sampled' : 'exhaustive'} trials of ${plural(faultsPerTrial, `${model} fault`)} in ` +
        `${figure(bits)} ${unitOf(model)} (${sites}) over ${figure(cycles)} cycles, in ${netlist ? `a ${netlistName(netlist, campaign.lutInputs)}` : 'RTL'}.`,
      guarantee
        ? `${guarantee.text} That covers ${figure(covered)} of these trials, and ${figure(broken)} break it.`
        : 'No guarantee applies.',
      `${figure(effectiveTrials(campaign))} trials had any effect.`,
      ...warningsOnPoint(campaign),
    ],
    commands: command === undefined ? [] : [command],
    points: [],
    maps: mapOf(title, campaign),
    tables: [
      tableView<Outcome>({
        id: 'outcomes',
        title: 'Outcomes',
        rows: OUTCOMES,
        columns: [
          { name: 'outcome', value: (outcome) => outcome },
          { name: 'trials', value: (outcome) => outcomes[outcome] },
          { name: 'share', value: (outcome) => outcomes[outcome] / trials, isShare: true },
          ...(intervals ? bounds : []),
        ],
      }),
      tableView<[string, Counts]>({
        id: 'groups',
        title: 'By group of sites',
        rows: Object.entries(campaign.byGroup),
        columns: [
          { name: 'group', value: ([group]) => group },
          ...OUTCOMES.map((name) => ({ name, value: ([, found]: [string, Counts]) => found[name] })),
        ],
      }),
      ...moduleTable(campaign),
      ...answerTables(campaign),
      ...(examples.length === 0
        ? []
        : [
            tableView({
              id: 'faults',
              title: 'The first faults that got through',
              rows: examples,
              columns: [
                { name: 'outcome', value: ({ outcome }) => outcome },
                { name: 'fault', value: ({ fault }) => fault },
              ],
              detail: ({ fault, replay }) => ({ point: fault, lines: replay ? [`${replay} --waves`] : [] }),
            }),
          ]),
    ],
  });
}

export function campaignFiles(campaign: StoredCampaign): Files {
  return { 'campaign.json': jsonText(campaign), [PAGE]: campaignPage(campaign) };
}
