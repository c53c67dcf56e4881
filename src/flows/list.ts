import type { Family, Setting } from '../base/index.js';
import { isRefusal, type Guarantee, type Scheme } from '../design/index.js';
import { matmul } from '../designs/matmul.js';
import { SCHEMES } from '../protect/schemes.js';
import { DESIGNS } from './designs.js';
import { settingsFor } from './target.js';

export interface ListedParameter {
  readonly name: string;
  readonly about: string;
  readonly rule: string;
  readonly default: Setting | null;
}

export interface ListedFamily {
  readonly name: string;
  readonly about: string;
  readonly parameters: readonly ListedParameter[];
}

export interface ListResult {
  readonly designs: readonly ListedFamily[];
  /** Each with what it guarantees on the default `matmul`. A manifest has the guarantee for its own design. */
  readonly schemes: readonly (ListedFamily & { readonly purpose: string; readonly guarantee: Guarantee | null })[];
}

function describe({ name, about, parameters }: Family<unknown>): ListedFamily {
  const listed = Object.entries(parameters).map(([key, parameter]) => ({
    name: key,
    about: parameter.about,
    rule: parameter.rule,
    default: parameter.default ?? null,
  }));
  return { name, about, parameters: listed };
}

/** A scheme that only moves or tests PEs promises nothing by itself, and would have to build them to say so. */
function guaranteeOf(scheme: Scheme): Guarantee | null {
  if (scheme.layer === 'places' || scheme.layer === 'test') return null;
  const result = scheme.apply(matmul(settingsFor(scheme)).blueprint);
  return (!isRefusal(result) && result.guarantee) || null;
}

/** The built-in designs and schemes. */
export function list(): ListResult {
  return {
    designs: Object.values(DESIGNS).map(describe),
    schemes: Object.values(SCHEMES).map((family) => {
      const scheme = family();
      return { ...describe(family), purpose: scheme.purpose, guarantee: guaranteeOf(scheme) };
    }),
  };
}
