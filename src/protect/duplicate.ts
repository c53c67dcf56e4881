import type { Scheme } from '../array/blueprint.js';
import type { Family } from '../base/parameters.js';
import { lockstep } from './lockstep.js';
import { defineScheme, DETECTS_ANY_FLIP } from './scheme.js';

export const duplicate: Family<Scheme> = defineScheme({
  name: 'duplicate',
  about: 'Two copies of any design in lockstep, compared through a two-rail checker.',
  parameters: {},
  apply: (blueprint) => ({
    blueprint: { ...blueprint, engine: () => lockstep(blueprint.engine(), blueprint.qualifiers) },
    guarantee: DETECTS_ANY_FLIP,
  }),
});
