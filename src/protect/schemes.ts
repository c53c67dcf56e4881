import * as schemes from './schemes/index.js';
import { at, catalogue, family, listOf, mapValues, own, quote, UsageError, type Family } from '../base/index.js';
import {
  combined,
  ENCLOSURE,
  isRefusal,
  JOINER,
  PURPOSES,
  purposesServing,
  requireAffordable,
  withLogicCovered,
  withStages,
} from '../design/index.js';
import type { Blueprint, Design, Protection, Refusal, Scheme } from '../design/index.js';
import { none } from './schemes/none/none.js';

const ORDER = `none duplicate checksum residue parity tmr checksum-correct ecc recompute mirror mirror-correct hex-vote triple repair
  bypass module-spares remap self-test hosted-checks`;

export const SCHEMES = catalogue([none, ...Object.values(schemes)] as Family<Scheme>[], ORDER);

function singleScheme(name: string): Family<Scheme> {
  const scheme = own(SCHEMES, name);
  if (!scheme) throw new UsageError(`there is no scheme ${quote(name)}. Schemes: ${listOf(Object.keys(SCHEMES))}.`);
  return scheme;
}

/** A scheme, or several with a plus between them, which then share one list of parameters. */
export function schemeNamed(name: string): Family<Scheme> {
  const parts = name.split(JOINER).map(singleScheme);
  if (parts.length === 1) return at(parts, 0);
  return family({
    name: combined(parts.map((part) => part())).name,
    about: parts.map(({ about }) => about).join(' '),
    parameters: Object.fromEntries(parts.flatMap(({ parameters }) => Object.entries(parameters))),
    build: (settings) => combined(parts.map((part) => part(mapValues(part.parameters, (_, key) => settings[key])))),
  });
}

function enclosureFor({ name, layer }: Scheme, blueprint: Blueprint): ReturnType<typeof ENCLOSURE.in> {
  const enclosure = ENCLOSURE.in(blueprint);
  return name === none.name || (layer === 'engine' && enclosure?.mayBeCopied) ? undefined : enclosure;
}

function protectedBy(scheme: Scheme, blueprint: Blueprint): Protection | Refusal {
  const enclosure = enclosureFor(scheme, blueprint);
  const result = scheme.apply(enclosure?.inner ?? blueprint);
  return enclosure && !isRefusal(result) ? enclosure.around(result) : result;
}

function suits(scheme: Scheme, blueprint: Blueprint): boolean {
  return enclosureFor(scheme, blueprint) ? !isRefusal(protectedBy(scheme, blueprint)) : scheme.suits(blueprint);
}

/** The schemes that take a design, and first those that give what the refused one was asked for. */
function suggestions(refused: Scheme, blueprint: Blueprint): string {
  const others = Object.values(SCHEMES)
    .map((other) => other())
    .filter((other) => other.name !== none.name && other.name !== refused.name && suits(other, blueprint));
  const alike = purposesServing(refused.purpose).flatMap((purpose) =>
    others.filter((other) => other.purpose === purpose),
  );
  const [rest, aim] = [others.filter((other) => !alike.includes(other)), PURPOSES[refused.purpose]];
  const names = (schemes: readonly Scheme[]): string => listOf(schemes.map(({ name }) => name));
  if (alike.length === 0) return `Schemes that apply: ${names(rest)}. None of them is meant to ${aim}.`;
  const more = rest.length > 0 ? `\nThese apply too, but are for something else: ${names(rest)}.` : '';
  return `Schemes that apply: ${names(alike)}.${more}`;
}

/** The design under its scheme. A scheme that cannot protect it is refused, with the ones that can. */
export function applyScheme({
  blueprint,
  scheme = none(),
  outputStages,
}: Design): Protection & { readonly scheme: Scheme } {
  requireAffordable(blueprint, scheme);
  const result = protectedBy(scheme, blueprint);
  if (!isRefusal(result)) {
    const [staged, { guarantee, coversLogic }] = [withStages(result.blueprint, outputStages), result];
    // An accumulator's RAM is there once, and its code cannot see a fault that gives a whole other word.
    const sums = staged.protocol.kind === 'streams' && staged.protocol.layout.summing !== undefined;
    return {
      blueprint: staged,
      guarantee: guarantee && coversLogic && !sums ? withLogicCovered(guarantee) : guarantee,
      scheme,
    };
  }
  throw new UsageError(
    `${scheme.name} cannot protect ${quote(blueprint.name)}: ${result}.\n${suggestions(scheme, blueprint)}`,
  );
}
