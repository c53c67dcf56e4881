import type { Blueprint, Scheme } from '../array/blueprint.js';
import { family } from '../base/parameters.js';
import type { Family, Parameters, Settings } from '../base/parameters.js';

export interface SchemeDefinition<P extends Parameters> {
  readonly name: string;
  readonly about: string;
  readonly parameters: P;
  readonly selects?: Scheme['selects'];
  readonly replacesMapping?: (settings: Settings<P>) => boolean;
  readonly suits?: Scheme['suits'];
  readonly apply: (blueprint: Blueprint, settings: Settings<P>) => ReturnType<Scheme['apply']>;
}

export function defineScheme<P extends Parameters>({
  apply,
  selects = {},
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
      selects,
      suits,
      replacesMapping: replacesMapping(settings),
      apply: (blueprint) => apply(blueprint, settings),
    }),
  });
}
