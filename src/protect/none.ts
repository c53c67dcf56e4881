import type { Scheme } from '../array/blueprint.js';
import type { Family } from '../base/parameters.js';
import { defineScheme } from './scheme.js';

export const none: Family<Scheme> = defineScheme({
  name: 'none',
  about: 'The unprotected core.',
  parameters: {},
  apply: (blueprint) => ({ blueprint }),
});
