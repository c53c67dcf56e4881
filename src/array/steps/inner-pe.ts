import { get, own } from '../../base/collections.js';
import { gated } from '../../hdl/logic.js';
import { preserved } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { retimed, stored } from '../../hdl/retime.js';
import { bool } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { keptType } from '../../kernel/factorisation/cells.js';
import { Frame } from './frame.js';
import type { StepPlan } from './plan.js';
import { operandOf } from './rounder.js';

/** All in which the inner PEs of an array differ. */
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
  const m = new Frame(plan, 'surveyor', { about: "Finds a column's entry in the leading row." });
  const passing = { entry: m.read('entry', kernel.type), token: m.read('token', get(survey, 'token').type) };
  const condition = mayIdle ? 'works' : 'real';
  const { resultAt, running } = retimed(m, inner, { passing, running: ['held'] }, m.rhythm(times.survey, condition));
  m.raise('overflow', resultAt('overflow', 0).as(bool).and(m.due(times.survey, condition)));
  const changed = own(inner, 'entry') && select(m.cue(condition, times.survey), resultAt('entry', 0), passing.entry);
  const isUsed = m.cue('long_window', times.update).and(m.cue('real', times.update));
  return m.replicated({
    leading: [m.latched('leading', get(running, 'held'), times.found), isUsed],
    ...(changed && { entry: [changed, m.due(times.survey)] }),
  });
}

/** What the leading column has given for each row, as it comes from the neighbour or from this PE's store. */
function ofStep(m: Frame, name: string, arriving: Value, time: number, sums: number): Value {
  const loads = m.cue('loads', time);
  const when = m.cue(sums > 0 ? 'long_window' : 'window', time).and(loads);
  const store = m.remembered(name, arriving, time, when, m.plan.rows + sums);
  return select(loads, arriving, m.recalled(name, store, time));
}

/** Applies one step to one column in each slot: the survey, and then the update. */
export function innerPe(plan: StepPlan, kind: InnerKind): Module {
  const { kernel, times, guard, link, rows } = plan;
  const { mayIdle, keeps, forwards } = kind;
  const about = `One cell of ${kernel.name}. A column comes in at 0, is surveyed from ${times.survey} and updated from ${times.update}, and leaves from ${times.hop}.`;
  const m = new Frame(plan, 'pe', { role: 'pe', about });
  const arriving = {
    token: m.read('token', kind.token),
    multiplier: m.read('multiplier', guard.widened(kernel.multiplier, rows)),
  };

  const entry = m.waited('entry', m.read('entry', link), 0, times.survey);
  const word = keeps ? ofStep(m, 'token', arriving.token, times.survey, 0) : arriving.token;
  const isUsed = (): Bit => m.due(times.survey, mayIdle ? 'works' : 'real');
  const found = m.add(surveyor(plan, kind), {
    entry: operandOf(m, entry, m.due(times.survey)),
    token: m.decoded('token', word, get(kernel.cells.survey, 'token').type, isUsed),
  });
  const surveyed = own(found, 'entry') ?? entry.wrap(keptType(kernel));
  const sums = guard
    .encode(m, 'column', surveyed, times.survey)
    .map((sum) => m.latched('column_sum', sum, times.found));

  const offered = keeps ? ofStep(m, 'multiplier', arriving.multiplier, times.update, guard.sums) : arriving.multiplier;
  const multiplier = mayIdle ? gated(offered, m.cue('works', times.update)) : offered;
  const product = stored(m, 'product', multiplier.named('multiplier').mul(get(found, 'leading')));
  const before = m.withSums(m.carried('column', surveyed, times.survey, times.update + 1), sums, times.update + 1);
  const updated = stored(m, 'updated', before.sub(product).wrap(guard.widened(link, rows)));
  const built = m.finish({
    entry: guard.check(m, updated, link, times.updated),
    ...(forwards && {
      token: stored(m, 'token', arriving.token),
      multiplier: stored(m, 'multiplier', arriving.multiplier),
    }),
  });
  // Bits of a word that synthesis finds equal would share a flip-flop, and one flip would then be two.
  return guard.hardening ? preserved(built) : built;
}
