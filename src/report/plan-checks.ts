import { plural } from '../base/index.js';
import type { CheckPlanning } from '../flows/plan/checks.js';
import { holdersOf, named, syndromeText, type CheckPlan } from '../planning/index.js';
import { labelled, table } from './layout.js';
import { buildingText } from './plan-remap.js';

function planTables({ checks, processors }: CheckPlan): string[] {
  const hosted = holdersOf(
    checks.map(({ host }) => [host]),
    processors.length,
  );
  const checkRows = checks.map(({ reads, against, host, basic }, check) => [
    `c${check}`,
    `p${host}`,
    basic ? 'yes' : 'no',
    `d${against} = ${reads.map((datum) => `d${datum}`).join(' + ')}`,
  ]);
  const processorRows = processors.map(({ produces }, processor) => [
    `p${processor}`,
    named('d', produces) || '(removed)',
    named('c', hosted[processor] ?? []),
  ]);
  return [
    ...table([['Check', 'Host', 'Basic', 'Tests'], ...checkRows]),
    '',
    ...table([['Processor', 'Produces', 'Hosts'], ...processorRows]),
  ];
}

function diagnosisText({ syndrome, accused }: NonNullable<CheckPlanning['diagnosis']>): string {
  const subject = `Syndrome ${syndromeText(syndrome)}`;
  if (accused.length > 0) return `${subject} accuses ${accused.map((processor) => `p${processor}`).join(' or ')}.`;
  return `${subject} ${syndrome.includes(true) ? 'shows an error that no single faulty processor explains' : 'shows no error'}.`;
}

function removalText({ removed, moves, rehosted, weakened }: CheckPlanning['removals'][number]): string {
  const changes = moves.map(({ data, to }) => `${named('d', data)} to p${to}`);
  if (rehosted.length > 0) changes.push(`new hosts for ${named('c', rehosted)}`);
  return `Removed p${removed}: ${changes.join('; ')}.${weakened ? ' That weakens the plan.' : ''}`;
}

function verdictText({ detects, locates = true }: CheckPlan, classes: CheckPlanning['classes']): string {
  const within = classes.map((sharers) => named('p', sharers)).join('; ');
  const lines = [
    `detects ${detects === 1 ? 'one faulty processor' : `up to ${detects} faulty processors`}, ${locates ? 'and locates one' : 'but no longer locates one'}.`,
    'Verified for every such set, any errors in its data, and any verdict from a faulty host.',
    ...(locates && within ? [`Those that share data may be accused together: ${within}.`] : []),
  ];
  return labelled('PASS', lines.join('\n'));
}

export function checkPlanningText(result: CheckPlanning): string[] {
  const { counts, published, plan, classes, diagnosis, removals } = result;
  const heading =
    `${plural(counts.checks, 'check')} of at most ${counts.group} data on ${plural(counts.processors, 'processor')}, ` +
    `with ${counts.information} information and ${counts.redundant} redundant elements`;
  if (!plan)
    return [heading, `These are counts for ${plural(counts.detects, 'fault')}. Nothing was hosted or verified.`];
  return [
    heading,
    ...(published === undefined ? [] : [`The ${published} checks of the published construction would not do here.`]),
    '',
    ...planTables(plan),
    '',
    ...(diagnosis ? [diagnosisText(diagnosis)] : []),
    ...removals.map(removalText),
    verdictText(plan, classes),
    ...buildingText(result),
  ];
}
