import type { Blueprint } from './blueprint.js';

/** Why a scheme cannot protect a design, as the rest of a sentence. It is found before any hardware is built. */
export type Refusal = string;

export function isRefusal(result: unknown): result is Refusal {
  return typeof result === 'string';
}

/** Something that a scheme needs of a design: a capability, or a function that asks more of one. */
export type Requirement<T> = (blueprint: Blueprint) => T | Refusal;

/** A design's answer for one capability. It is worked out only if it is asked for. */
export interface Offer {
  readonly capability: Capability<object>;
  readonly value: () => object | Refusal;
}

/** Something that only some designs can do. A scheme or a command asks for that, and never for a kind of mapping. */
export interface Capability<T extends object> extends Requirement<T> {
  in(blueprint: Blueprint): T | undefined;
  offer(value: () => T | Refusal): Offer;
}

export function capability<T extends object>(lacking: Refusal): Capability<T> {
  const find = ({ offers }: Blueprint): T | Refusal =>
    (offers.findLast((offer) => offer.capability === self)?.value() as T | Refusal | undefined) ?? lacking;
  const self: Capability<T> = Object.assign(find, {
    in: (blueprint: Blueprint) => {
      const found = find(blueprint);
      return isRefusal(found) ? undefined : found;
    },
    offer: (value: () => T | Refusal) => ({ capability: self, value }),
  });
  return self;
}

/** A requirement that asks more of what another has found. */
export function refined<T, U>(requirement: Requirement<T>, further: (found: T) => U | Refusal): Requirement<U> {
  return (blueprint) => {
    const found = requirement(blueprint);
    return isRefusal(found) ? found : further(found);
  };
}
