import type { Monitor } from '../../array/alarms.js';
import type { Guarantee, Protection } from '../../array/blueprint.js';
import type { Findings, Hardening } from '../../array/hardening.js';
import { stepsBlueprint } from '../../array/steps/blueprint.js';
import type { Frame } from '../../array/steps/frame.js';
import type { Guard } from '../../array/steps/guard.js';
import { passCycles } from '../../array/steps/plan.js';
import type { Mapped } from '../../array/steps/plan.js';
import { at } from '../../base/collections.js';
import { bool } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { correctingHardening, detectingHardening, forAnyFlip } from '../guarantees.js';
import { PLAIN, RANKED, sumsOf, syndromesOf, widened } from './sums.js';
import type { Weighting } from './sums.js';
import { voted } from './voted.js';

// Maslennikowa's modified weighted checksum, in exact arithmetic. A column's sums and those of the multipliers pass through
// the update as further rows, so they stay its sums to the last bit. Every column is checked after every step.

function summing(weightings: readonly Weighting[]): Pick<Guard, 'sums' | 'widened' | 'encode'> {
  return {
    sums: weightings.length,
    widened: (type, rows) => widened(weightings, type, rows),
    encode: (m, name, entry, time) => sumsOf(m, weightings, name, entry, time),
  };
}

function protection(mapped: Mapped, guard: Guard, effect: Guarantee['effect']): Protection {
  return {
    blueprint: { ...stepsBlueprint(mapped, guard), hardening: guard.hardening },
    guarantee: { ...forAnyFlip(effect, "one upset in a PE's arithmetic"), upsets: 'arithmetic' },
  };
}

function reporting(m: Frame, hardening: Hardening, findings: Findings): void {
  m.report(hardening.report(m, 'column_sums', findings));
}

export function checkedSteps(mapped: Mapped, monitor: Monitor): Protection {
  const hardening = detectingHardening(monitor);
  const guard: Guard = {
    ...summing([PLAIN]),
    hardening,
    replicate: (module, qualifiers) => hardening.logic(module, module.name, qualifiers),
    holdsBack: false,
    check: (m, word, type, time) => {
      const [entry, ready] = [word.wrap(type), time + passCycles(m.plan, 1)];
      const isWrong = at(syndromesOf(m, [PLAIN], word, entry, time), 0).any();
      reporting(m, hardening, { fixed: [], failed: [isWrong.and(m.cue('pulse', ready)).and(m.cue('real', ready))] });
      return entry;
    },
  };
  return protection(mapped, guard, 'detects');
}

/**
 * An error e in row j makes the syndromes e and j e, so the row is found by adding up the first until it is the second.
 * If just one is wrong, it is that sum itself.
 */
function repaired(m: Frame, hardening: Hardening, entry: Value, syndromes: readonly Value[], time: number): Value {
  const [error, ranked] = [at(syndromes, 0), at(syndromes, 1)];
  const [clears, moves] = [m.cue('pulse', time - 1), m.cue('window', time)];
  const earlier = m.register('error_times_row', error.type, { reset: 'none', role: 'checker' });
  const expected = earlier.add(error).wrap(error.type);
  earlier.set(select(clears, 0, expected), { when: clears.or(moves) });
  const isInEntry = error.any().and(ranked.any()).named('is_in_entry');
  const isHere = isInEntry.and(expected.eq(ranked)).named('is_here');
  const found = m.register('found', bool, { reset: 'none', role: 'checker' });
  found.set(clears.not().and(found.or(isHere)), { when: clears.or(moves) });
  const isLast = m.due(time).and(m.row(time).eq(m.plan.rows - 1));
  reporting(m, hardening, {
    fixed: [isLast.and(error.any().or(ranked.any())).and(isInEntry.not().or(found).or(isHere))],
    failed: [isLast.and(isInEntry).and(found.or(isHere).not())],
  });
  // Chosen afterwards, so that an upset in this subtraction harms no column that needs no repair.
  return select(isHere, entry.sub(error).wrap(entry.type), entry);
}

export function correctedSteps(mapped: Mapped, monitor: Monitor): Protection {
  const [hardening, weightings] = [correctingHardening(monitor), [PLAIN, RANKED]];
  const guard: Guard = {
    ...summing(weightings),
    hardening,
    replicate: (module, qualifiers) => voted(module, monitor, qualifiers),
    holdsBack: true,
    check: (m, word, type, time) => {
      const [entry, ready] = [word.wrap(type), time + passCycles(m.plan, weightings.length)];
      const syndromes = syndromesOf(m, weightings, word, entry, time);
      // The sums have been taken by then, and could not see a flip in a waiting entry.
      return repaired(m, hardening, m.waited('waiting', entry, time, ready), syndromes, ready);
    },
  };
  return protection(mapped, guard, 'corrects');
}
