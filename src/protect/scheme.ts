import type { Blueprint, Guarantee, Scheme } from '../array/blueprint.js';
import { family } from '../base/parameters.js';
import type { Family, Parameters, Settings } from '../base/parameters.js';

export interface SchemeDefinition<P extends Parameters> {
  readonly name: string;
  readonly about: string;
  readonly parameters: P;
  readonly apply: (blueprint: Blueprint, settings: Settings<P>) => ReturnType<Scheme['apply']>;
}

export const DETECTS_ANY_FLIP: Guarantee = {
  effect: 'detects',
  model: 'flip',
  sites: 'all',
  text: 'Detects one flip in any flip-flop of the core: error rises no later than 8 cycles after a wrong beat.',
};

export function defineScheme<P extends Parameters>({ apply, ...described }: SchemeDefinition<P>): Family<Scheme, P> {
  const { name } = described;
  return family({
    ...described,
    build: (settings): Scheme => ({ kind: 'scheme', name, settings, apply: (blueprint) => apply(blueprint, settings) }),
  });
}
