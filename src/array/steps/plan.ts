import { requireOptions, requireWhole } from '../../base/options.js';
import { misuse } from '../../base/origin.js';
import { listOf, quote } from '../../base/words.js';
import { netNode } from '../../hdl/construct.js';
import { MAX_INTERVAL } from '../../hdl/multicycle.js';
import { latencyOf } from '../../hdl/retime.js';
import { narrowestType } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { Value } from '../../hdl/value.js';
import { keptType } from '../../kernel/factorisation/cells.js';
import type { Factorisation } from '../../kernel/factorisation/factorisation.js';
import { sized } from '../../kernel/factorisation/sized.js';
import type { Sized } from '../../kernel/factorisation/sized.js';
import type { Guard } from './guard.js';

const STEP_ARRAYS = ['linear', 'plane'] as const;

/** How a factorisation becomes an array. */
export interface StepMapping<I extends string = string> {
  /** The extent of every index. */
  readonly size: Readonly<Record<I, number>>;
  /** A line of PEs with one divider, which is the default, or a row of them for each step. */
  readonly array?: (typeof STEP_ARRAYS)[number];
  /** The most PEs in the line. A larger matrix then goes through it in bands of steps. */
  readonly pes?: number;
  /** The cycles from one row to the next. With 1, the default, dividers are pipelines. With more they iterate. */
  readonly interval?: number;
}

export interface Mapped extends Sized {
  readonly array: (typeof STEP_ARRAYS)[number];
  readonly pes?: number;
  readonly interval: number;
}

/** When a column's first row does what in a PE, in cycles from its arrival. Each further row follows an interval later. */
interface Times {
  /** It meets its token. */
  readonly survey: number;
  /** What the survey has found is stored, and stands for a slot. */
  readonly found: number;
  /** In the leading PE, it enters `lead`. */
  readonly lead: number;
  /** It meets its multiplier. */
  readonly update: number;
  /** It leaves the subtractor's register. */
  readonly updated: number;
  /** It arrives at the next PE. */
  readonly hop: number;
  /** The next column arrives. Tokens gain that one cycle in each PE that they pass. */
  readonly slot: number;
}

export interface StepPlan extends Mapped {
  readonly guard: Guard;
  readonly times: Times;
  /** An entry between PEs. No update can wrap in it, so an overflow never looks like a fault. */
  readonly link: Type;
}

export function mapSteps(kernel: Factorisation, mapping: StepMapping): Mapped {
  requireOptions(mapping, ['size', 'array', 'pes', 'interval'], "a factorisation's mapping");
  const { array = 'linear', pes, interval = 1 } = mapping;
  if (!STEP_ARRAYS.includes(array)) throw misuse(`array is one of ${listOf(STEP_ARRAYS)}, not ${quote(array)}.`);
  if (pes !== undefined && array !== 'linear') throw misuse(`pes is for the linear array, and not for the ${array}.`);
  if (pes !== undefined) requireWhole(pes, 'the number of PEs, of which one divides,', 2);
  return {
    ...sized(kernel, mapping.size),
    array,
    pes,
    interval: requireWhole(interval, 'the interval', 1, MAX_INTERVAL),
  };
}

/** The cycles from a column's first row to the one after the last of its sums. */
export function passCycles({ rows, interval }: Mapped, sums: number): number {
  return (rows + sums - 1) * interval + 1;
}

function timesOf(mapped: Mapped, guard: Guard): Times {
  const [{ cells }, { interval }, pass] = [mapped.kernel, mapped, passCycles(mapped, guard.sums)];
  const survey = latencyOf(cells.survey, Object.keys(cells.running));
  const found = survey + pass;
  const [divided, afterUpdate] = [found + 1 + latencyOf(cells.lead), 2 + (guard.holdsBack ? pass : 0)];
  const slot = interval * Math.ceil((divided + afterUpdate + 1) / interval);
  const update = slot - 1 - afterUpdate;
  return { survey, found, lead: found + 1, update, updated: update + 2, hop: slot - 1, slot };
}

function linkOf(kernel: Factorisation): Type {
  const any = (type: Type): Value => new Value(netNode('any', type));
  const { node } = any(keptType(kernel)).sub(any(kernel.multiplier).mul(any(kernel.type)));
  return narrowestType(node.range, node.type.frac);
}

export function planSteps(mapped: Mapped, guard: Guard): StepPlan {
  return { ...mapped, guard, times: timesOf(mapped, guard), link: linkOf(mapped.kernel) };
}

/** The cycles from a column's first row to its last. */
export function columnCycles(mapped: Mapped): number {
  return passCycles(mapped, 0) - 1;
}
