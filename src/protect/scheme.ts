import type { Blueprint, Guarantee, Scheme } from '../array/blueprint.js';
import { family } from '../base/parameters.js';
import type { Family, Parameters, Settings } from '../base/parameters.js';

interface SchemeDefinition<P extends Parameters> {
  readonly name: string;
  readonly about: string;
  readonly parameters: P;
  readonly layer?: Scheme['layer'];
  readonly selects?: Scheme['selects'];
  readonly replacesMapping?: (settings: Settings<P>) => boolean;
  readonly bulk?: number;
  readonly suits?: Scheme['suits'];
  readonly apply: (blueprint: Blueprint, settings: Settings<P>, soFar?: Guarantee) => ReturnType<Scheme['apply']>;
}

export function defineScheme<P extends Parameters>({
  apply,
  layer = 'array',
  selects = {},
  bulk = 1,
  suits,
  replacesMapping = () => false,
  ...described
}: SchemeDefinition<P>): Family<Scheme, P> {
  const { name } = described;
  return family({
    ...described,
    build: (settings): Scheme => ({
      kind: 'scheme',
      name,
      settings,
      layer,
      selects,
      bulk,
      suits,
      replacesMapping: replacesMapping(settings),
      apply: (blueprint, soFar) => apply(blueprint, settings, soFar),
    }),
  });
}
