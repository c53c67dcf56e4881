import { get, own } from '../../base/index.js';
import { bool, gated, preserved, retimed, select, stored } from '../../hdl/index.js';
import type { Bit, Module, Type, Value } from '../../hdl/index.js';
import { keptType } from '../../kernel/index.js';
import { ColumnPart } from './column-part.js';
import type { StepPlan } from './plan.js';
import { operandOf } from './rounder.js';

/** The ways in which inner PEs differ. */
interface InnerKind {
  /** The word in which a token travels. */
  readonly token: Type;
  /** Whether a column may pass with no step to apply. */
  readonly mayIdle: boolean;
  /** Whether it keeps a step's tokens and multipliers for later columns. */
  readonly keeps: boolean;
  /** Whether it hands them on to a neighbour. */
  readonly forwards: boolean;
}

function surveyor(plan: StepPlan, { mayIdle }: InnerKind): Module {
  const { kernel, times } = plan;
  const { inner, survey } = kernel.cells;
  const m = new ColumnPart(plan, 'surveyor', "Finds a column's entry in the leading row.");
  const passing = { entry: m.input('entry', kernel.type), token: m.input('token', get(survey, 'token').type) };
  const condition = mayIdle ? 'works' : 'real';
  const { resultAt, running } = retimed(m, inner, { passing, running: ['held'] }, m.cadence(times.survey, condition));
  m.raise('overflow', resultAt('overflow', 0).as(bool).and(m.due(times.survey, condition)));
  const changed = own(inner, 'entry') && select(m.strobe(condition, times.survey), resultAt('entry', 0), passing.entry);
  const isUsed = m.strobe('long_window', times.update).and(m.strobe('real', times.update));
  return m.replicated({
    leading: [m.latched('leading', get(running, 'held'), times.found), isUsed],
    ...(changed && { entry: [changed, m.due(times.survey)] }),
  });
}

/** The pivot column's value for each row, from the neighbour or from this PE's store. */
function ofStep(m: ColumnPart, name: string, arriving: Value, time: number, sums: number): Value {
  const loads = m.strobe('loads', time);
  const when = m.strobe(sums > 0 ? 'long_window' : 'window', time).and(loads);
  const store = m.remembered(name, arriving, time, when, m.plan.rows + sums);
  return select(loads, arriving, m.recalled(name, store, time));
}

/** Applies one step to one column in each slot: the survey, and then the update. */
export function innerPe(plan: StepPlan, kind: InnerKind): Module {
  const { kernel, times, code, link, rows } = plan;
  const { mayIdle, keeps, forwards } = kind;
  const about = `One cell of ${kernel.name}. A column comes in at 0, is surveyed from ${times.survey} and updated from ${times.update}, and leaves from ${times.hop}.`;
  const m = new ColumnPart(plan, 'pe', about, 'pe');
  const arriving = {
    token: m.input('token', kind.token),
    multiplier: m.input('multiplier', code.widened(kernel.multiplier, rows)),
  };

  const entry = m.waited('entry', m.input('entry', link), 0, times.survey);
  const word = keeps ? ofStep(m, 'token', arriving.token, times.survey, 0) : arriving.token;
  const isUsed = (): Bit => m.due(times.survey, mayIdle ? 'works' : 'real');
  const found = m.add(surveyor(plan, kind), {
    entry: operandOf(m, entry, m.due(times.survey)),
    token: m.words.decoded('token', word, get(kernel.cells.survey, 'token').type, isUsed),
  });
  const surveyed = own(found, 'entry') ?? entry.wrap(keptType(kernel));
  const sums = code.encode(m, 'column', surveyed, times.survey).map((sum) => m.latched('column_sum', sum, times.found));

  const offered = keeps ? ofStep(m, 'multiplier', arriving.multiplier, times.update, code.sums) : arriving.multiplier;
  const multiplier = mayIdle ? gated(offered, m.strobe('works', times.update)) : offered;
  const product = stored(m, 'product', multiplier.named('multiplier').mul(get(found, 'leading')));
  const before = m.withSums(m.carried('column', surveyed, times.survey, times.update + 1), sums, times.update + 1);
  const updated = stored(m, 'updated', before.sub(product).wrap(code.widened(link, rows)));
  const built = m.finish({
    entry: code.check(m, updated, link, times.updated),
    ...(forwards && {
      token: stored(m, 'token', arriving.token),
      multiplier: stored(m, 'multiplier', arriving.multiplier),
    }),
  });
  // Bits of a word that synthesis finds equal would share a flip-flop, and one flip would then be two.
  return plan.hardening.code ? preserved(built) : built;
}
