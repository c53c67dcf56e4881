import { at, byName, family, listOf, mapValues, own, quote, UsageError } from '../base/index.js';
import type { Dictionary, Family } from '../base/index.js';
import { combined, isRefusal, JOINER, requireAffordable, withStage } from '../design/index.js';
import type { Design, Protection, Scheme } from '../design/index.js';
import { bypass } from './schemes/bypass/bypass.js';
import { checksumCorrect } from './schemes/checksum-correct/checksum-correct.js';
import { checksum } from './schemes/checksum/checksum.js';
import { duplicate } from './schemes/duplicate/duplicate.js';
import { hexVote } from './schemes/hex-vote/hex-vote.js';
import { hostedChecks } from './schemes/hosted-checks/hosted-checks.js';
import { mirrorCorrect } from './schemes/mirror-correct/mirror-correct.js';
import { mirror } from './schemes/mirror/mirror.js';
import { moduleSpares } from './schemes/module-spares/module-spares.js';
import { none } from './schemes/none/none.js';
import { recompute } from './schemes/recompute/recompute.js';
import { remap } from './schemes/remap/remap.js';
import { repair } from './schemes/repair/repair.js';
import { residue } from './schemes/residue/residue.js';
import { selfTest } from './schemes/self-test/self-test.js';
import { tmr } from './schemes/tmr/tmr.js';
import { triple } from './schemes/triple/triple.js';

/** In the order in which they are listed. */
export const SCHEMES: Dictionary<Family<Scheme>> = byName(
  [
    none,
    duplicate,
    checksum,
    residue,
    tmr,
    checksumCorrect,
    recompute,
    mirror,
    mirrorCorrect,
    hexVote,
    triple,
    repair,
    bypass,
    moduleSpares,
    remap,
    selfTest,
    hostedChecks,
  ] as Family<Scheme>[],
  (scheme) => scheme,
);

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

/** The design under its scheme. A scheme that cannot protect it is refused, with the ones that can. */
export function applyScheme({
  blueprint,
  scheme = none(),
  outputStage,
}: Design): Protection & { readonly scheme: Scheme } {
  requireAffordable(blueprint, scheme);
  const result = scheme.apply(blueprint);
  if (!isRefusal(result)) return { ...result, blueprint: withStage(result.blueprint, outputStage), scheme };

  const others = Object.values(SCHEMES).filter(
    (other) => other !== none && other.name !== scheme.name && other().suits(blueprint),
  );
  throw new UsageError(
    `${scheme.name} cannot protect ${quote(blueprint.name)}: ${result}.\n` +
      `Schemes that apply: ${listOf(others.map(({ name }) => name))}.`,
  );
}
