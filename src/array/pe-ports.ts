import { constantNode } from '../hdl/construct.js';
import { Value } from '../hdl/value.js';
import type { Stream } from '../kernel/kernel.js';

export function initOf({ type, init }: Stream): Value {
  return new Value(constantNode(type, init));
}

/** A PE's strobes have a colon in their keys, as no stream can. */
export const PE_STROBES = {
  takeOperands: ':take_operands',
  takeResults: ':take_results',
  load: ':load',
  fire: ':fire',
  first: ':first',
  last: ':last',
  /** For a PE that may be the first of its line: it is. */
  leads: ':leads',
} as const;

/** The strobe of a PE's pipeline registers, from stage 1 on. */
export function pipelineStrobe(stage: number): string {
  return `:take_stage_${stage}`;
}

/** The strobe of a register on a long link, which is so many stages ahead of the PE's operands. */
export function linkStrobe(ahead: number): string {
  return `:take_link_${ahead}`;
}
