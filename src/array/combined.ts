import { at } from '../base/collections.js';
import { misuse } from '../base/origin.js';
import { LAYERS } from './blueprint.js';
import type { Protection, Scheme } from './blueprint.js';

export const JOINER = '+';

/** Schemes that protect a core by themselves, of which it can have one. */
function jobOf({ layer }: Scheme): string {
  return layer === 'engine' ? 'array' : layer;
}

/** Several schemes as one. The order in which they are named does not matter. */
export function combined(given: readonly Scheme[]): Scheme {
  if (given.length === 1) return at(given, 0);
  const schemes = given.toSorted((left, right) => LAYERS.indexOf(left.layer) - LAYERS.indexOf(right.layer));
  for (const [position, scheme] of schemes.entries()) {
    const rival = schemes.slice(0, position).find((other) => jobOf(other) === jobOf(scheme));
    if (!rival) continue;
    throw misuse(
      `${rival.name} and ${scheme.name} cannot be combined. A core takes one scheme that checks its results, ` +
        'one that moves its PEs, and a self-test.',
    );
  }
  const merged = <K extends 'settings' | 'selects'>(key: K): Scheme[K] =>
    Object.fromEntries(schemes.flatMap((scheme) => Object.entries(scheme[key]))) as Scheme[K];
  return {
    kind: 'scheme',
    name: schemes.map(({ name }) => name).join(JOINER),
    layer: at(schemes, 0).layer,
    settings: merged('settings'),
    selects: merged('selects'),
    bulk: schemes.reduce((total, { bulk }) => total + bulk - 1, 1),
    replacesMapping: schemes.some(({ replacesMapping }) => replacesMapping),
    apply: (blueprint) => {
      let protection: Protection = { blueprint };
      for (const { name, apply } of schemes) {
        const result = apply(protection.blueprint, protection.guarantee);
        if ('refusal' in result) return { refusal: `for ${name}, ${result.refusal}` };
        protection = result;
      }
      return protection;
    },
  };
}
