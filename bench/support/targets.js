const missed = [];

/** Records a target that was missed. That fails the run, and is stored with the row. */
export function expectThat(holds, target) {
  if (!holds) missed.push(target);
}

/** The targets missed since the last call. */
export const takeMissed = () => missed.splice(0);
