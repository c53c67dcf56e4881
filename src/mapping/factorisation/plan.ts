import type { Hardening } from '../../array/index.js';
import { listOf, misuse, quote, requireOptions, requireWhole } from '../../base/index.js';
import { latencyOf, MAX_INTERVAL, narrowestType, Value, type Type } from '../../hdl/index.js';
import { netNode } from '../../hdl/nodes/index.js';
import { keptType, sized, type Factorisation, type Sized } from '../../kernel/index.js';
import type { ColumnCode } from './column-code.js';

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

export interface StepLayout extends Sized {
  readonly array: (typeof STEP_ARRAYS)[number];
  readonly pes?: number;
  readonly interval: number;
}

/** When a column's first row does what in a PE, in cycles from its arrival. Each further row follows an interval later. */
interface Times {
  /** It meets its token. */
  readonly survey: number;
  /** The survey's result is stored, and held for a slot. */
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

export interface StepPlan extends StepLayout {
  readonly code: ColumnCode;
  readonly hardening: Hardening;
  readonly times: Times;
  /** An entry between PEs. No update can wrap in it, so an overflow never looks like a fault. */
  readonly link: Type;
}

export function mapSteps(kernel: Factorisation, mapping: StepMapping): StepLayout {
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
export function passCycles({ rows, interval }: StepLayout, sums: number): number {
  return (rows + sums - 1) * interval + 1;
}

function timesOf(mapped: StepLayout, code: ColumnCode): Times {
  const [{ cells }, { interval }, pass] = [mapped.kernel, mapped, passCycles(mapped, code.sums)];
  const survey = latencyOf(cells.survey, Object.keys(cells.running));
  const found = survey + pass;
  const [divided, afterUpdate] = [found + 1 + latencyOf(cells.lead), 2 + (code.holdsBack ? pass : 0)];
  const slot = interval * Math.ceil((divided + afterUpdate + 1) / interval);
  const update = slot - 1 - afterUpdate;
  return { survey, found, lead: found + 1, update, updated: update + 2, hop: slot - 1, slot };
}

function linkOf(kernel: Factorisation): Type {
  const any = (type: Type): Value => new Value(netNode('any', type));
  const { node } = any(keptType(kernel)).sub(any(kernel.multiplier).mul(any(kernel.type)));
  return narrowestType(node.range, node.type.frac);
}

export function planSteps(mapped: StepLayout, code: ColumnCode, hardening: Hardening): StepPlan {
  return { ...mapped, code, hardening, times: timesOf(mapped, code), link: linkOf(mapped.kernel) };
}

/** The cycles from a column's first row to its last. */
export function columnCycles(mapped: StepLayout): number {
  return passCycles(mapped, 0) - 1;
}

/** When an item's first column reaches the first PE: a cycle to set up the address, and one to read. */
export const START = 2;
