import { get, keyed, mapValues, type Dictionary } from '../../base/index.js';
import { bool, gated, retimed, select, stored, type Bit, type Module, type Value } from '../../hdl/index.js';
import { EXCEPTIONS, KEYS, numberType } from '../../kernel/index.js';
import { ColumnPart } from './column-part.js';
import type { StepPlan } from './plan.js';
import { operandOf } from './rounder.js';

/** Which rows have been pivots. No row moves: each has a rank, 0 until it is chosen and then the step plus 1. */
interface History {
  /** As the column comes in. */
  readonly hasLed: Bit;
  isFirst(isCandidate: Bit): Bit;
  /** Given which rows the survey chose, the tests for the second pass and the new ranks. */
  close(chosen: () => Bit): { readonly leads: Bit; readonly hasLed: Bit; readonly rank?: Value };
}

function inOrder(m: ColumnPart): History {
  const { lead } = m.plan.times;
  return {
    hasLed: m.row(0).lt(m.step(0)),
    isFirst: () => m.row(0).eq(m.step(0)),
    close: () => ({ leads: m.row(lead).eq(m.step(lead)), hasLed: m.row(lead).lt(m.step(lead)) }),
  };
}

/** A PE that leads every step keeps its own ranks. Any other has them from the step before, in the slot before. */
function byRank(m: ColumnPart, leadsEveryStep: boolean): History {
  const { times, rows, steps } = m.plan;
  const type = numberType(steps);
  const ranks = m.memory('ranks', type, Math.max(2, rows));
  const before = gated(m.recalled('ranks', ranks, 0), m.step(0).any()).named('rank');
  return {
    hasLed: before.any(),
    isFirst: (isCandidate) => {
      const [seen, clears] = [m.register('seen_candidate', bool), m.strobe('pulse', -1)];
      seen.set(clears.not(), { when: clears.or(m.due(0, 'leads').and(isCandidate)) });
      return isCandidate.and(seen.not());
    },
    close: (chosen) => {
      const leader = stored(m, 'chosen', m.row(times.survey), m.due(times.survey, 'leads').and(chosen()));
      const leads = m.row(times.lead).eq(m.latched('leader', leader, times.found));
      const earlier = m.carried('rank', before, 0, times.lead);
      const rank = select(leads, m.step(times.lead).add(1).wrap(type), earlier);
      const when = leadsEveryStep ? m.due(times.lead, 'leads') : m.strobe('window', times.lead);
      ranks.write(m.row(times.lead), leadsEveryStep ? rank : m.input('rank', type), { when });
      return { leads, hasLed: earlier.any(), rank };
    },
  };
}

function placeTests(m: ColumnPart): Dictionary<Value> {
  const { kernel, spans, times } = m.plan;
  const row = m.row(times.lead);
  const tests = kernel.rows.map((block) => {
    const { first, length } = get(spans, block);
    return [KEYS.within(block), row.ge(first).and(row.lt(first + length))] as const;
  });
  return Object.fromEntries(tests);
}

function divider(plan: StepPlan, leadsEveryStep: boolean): Module {
  const { kernel, times, candidates } = plan;
  const { cells } = kernel;
  const m = new ColumnPart(plan, 'divider', 'Surveys the leading column, and then works out its multipliers.');
  const entry = m.input('entry', kernel.type);
  const history = cells.pivots ? byRank(m, leadsEveryStep) : inOrder(m);
  const isCandidate = m.row(0).lt(candidates).and(history.hasLed.not()).named('is_candidate');
  const surveyed = retimed(
    m,
    cells.survey,
    { passing: { entry, isCandidate, isFirst: history.isFirst(isCandidate) }, running: Object.keys(cells.running) },
    m.cadence(0, 'leads'),
  );
  const ofSurvey = (key: string): Value => surveyed.resultAt(key, times.survey);
  m.raise('overflow', ofSurvey('overflow').as(bool).and(m.due(times.survey, 'leads')));

  const { rank, ...tests } = history.close(() => ofSurvey('leads').as(bool));
  const divided = retimed(
    m,
    cells.lead,
    {
      passing: { entry: m.carried('column', entry, 0, times.lead), ...tests, ...placeTests(m) },
      steady: mapValues(surveyed.running, (value, key) => m.latched(`${key}_found`, value, times.found)),
    },
    m.cadence(times.lead, 'leads'),
  );
  const ofLead = (key: string): Value => divided.resultAt(key, times.update - times.lead);
  for (const cause of EXCEPTIONS) m.raise(cause, ofLead(cause).as(bool).and(m.due(times.update, 'leads')));
  const results = Object.keys(cells.lead).filter((key) => !EXCEPTIONS.some((cause) => cause === key));
  return m.replicated({
    token: [stored(m, 'token', ofSurvey('token')), m.due(times.survey + 1, 'leads')],
    ...keyed(results, (key) => [stored(m, key, ofLead(key)), m.due(times.update + 1, 'leads')]),
    ...(rank && { rank: [rank, m.due(times.lead, 'leads')] }),
  });
}

/**
 * Takes the leading column of a step. Its tokens, multipliers and outputs leave a cycle after an inner PE's times,
 * which is when its neighbour needs them. `operand` is any column as it comes in, rounded.
 */
export function leadPe(plan: StepPlan, leadsEveryStep: boolean): Module {
  const { kernel, times, code, link, rows } = plan;
  const about = `The leading cell of ${kernel.name}. A column comes in at 0, and its multipliers leave from ${times.update + 1}.`;
  const m = new ColumnPart(plan, 'lead', about, 'pe');
  const operand = operandOf(m, m.input('entry', link), m.due(0));
  const takesRanks = kernel.cells.pivots && !leadsEveryStep;
  const found = m.add(divider(plan, leadsEveryStep), {
    entry: operand,
    ...(takesRanks && { rank: m.input('rank', numberType(plan.steps)) }),
  });
  const multiplier = get(found, 'multiplier');
  const sums = code.encode(m, 'multiplier', multiplier, times.update + 1);
  return m.finish({
    ...found,
    operand,
    token: m.words.encoded('token', get(found, 'token')),
    multiplier: m.withSums(multiplier, sums, times.update + 1).wrap(code.widened(kernel.multiplier, rows)),
  });
}
