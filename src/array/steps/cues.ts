/** What can be true of the column that is in a PE. */
export type Condition =
  | 'real'
  /** It leads its step. */
  | 'leads'
  /** The PE has a step to apply to it. */
  | 'works'
  /** That step's tokens come from the neighbour, and not from the PE's own store. */
  | 'loads';

/** What a PE learns from the control, each about a time of its own. A condition or the step stands for a slot from then. */
export type Cue =
  | Condition
  | 'step'
  /** High for each row of a column that starts then; the long one, for its sums too. */
  | 'window'
  | 'long_window'
  /** The number of that row. */
  | 'row'
  /** High then, once in each slot. */
  | 'pulse'
  /** High then, and at every interval. */
  | 'beat';

export function cueKey(cue: Cue, time: number): string {
  return `:${cue}${time < 0 ? `_before@${-time}` : `_at@${time}`}`;
}

export function parseCue(key: string): { readonly cue: Cue; readonly time: number } | undefined {
  const [, cue, side, cycles] = /^:(\w+)_(at|before)@(\d+)$/.exec(key) ?? [];
  return cue === undefined ? undefined : { cue: cue as Cue, time: side === 'at' ? Number(cycles) : -Number(cycles) };
}
