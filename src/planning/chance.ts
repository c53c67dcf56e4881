/** A probability with its complement, since 1 - p has no digits left when p is near 1. */
export interface Chance {
  readonly works: number;
  readonly fails: number;
}

export function chanceOf(works: number): Chance {
  return { works, fails: 1 - works };
}

function fromLog(log: number): Chance {
  return { works: Math.exp(log), fails: Math.abs(Math.expm1(log)) };
}

/** At a constant rate of failure. One FIT is a failure in 10^9 hours. */
export function survivalAfter(hours: number, fit: number): Chance {
  return fromLog(-fit * 1e-9 * hours);
}

/** That every one of some independent parts works, given so many of each kind. */
export function allOf(...parts: readonly (readonly [chance: Chance, amount: number])[]): Chance {
  const logOf = ({ works, fails }: Chance): number => (fails < 0.5 ? Math.log1p(-fails) : Math.log(works));
  return fromLog(parts.reduce((sum, [chance, amount]) => (amount === 0 ? sum : sum + amount * logOf(chance)), 0));
}

const NEGLIGIBLE = 1e-300;

/** That `needed` or more of `parts` work. The terms are taken relative to the likeliest, so that none overflows. */
export function atLeast(needed: number, parts: number, { works, fails }: Chance): Chance {
  const likeliest = Math.min(parts, Math.floor((parts + 1) * works));
  let [enough, short] = [0, 0];
  const add = (working: number, term: number): void => {
    if (working >= needed) enough += term;
    else short += term;
  };
  add(likeliest, 1);
  for (let working = likeliest + 1, term = 1; working <= parts && term > NEGLIGIBLE; working++)
    add(working, (term *= ((parts - working + 1) * works) / (working * fails)));
  for (let working = likeliest - 1, term = 1; working >= 0 && term > NEGLIGIBLE; working--)
    add(working, (term *= ((working + 1) * fails) / ((parts - working) * works)));
  return { works: enough / (enough + short), fails: short / (enough + short) };
}
