import type { Protection, Scheme } from '../array/blueprint.js';
import { combined, JOINER } from '../array/combined.js';
import type { Design } from '../array/design.js';
import { requireAffordable } from '../array/size.js';
import { withStage } from '../array/stage/staged.js';
import { at, mapValues, own } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { family } from '../base/parameters.js';
import type { Family } from '../base/parameters.js';
import { listOf, quote } from '../base/words.js';
import { bypass } from './bypass/bypass.js';
import { checksumCorrect } from './checksum-correct/checksum-correct.js';
import { checksum } from './checksum/checksum.js';
import { hexVote } from './copies/hex-vote.js';
import { mirrorCorrect } from './copies/mirror-correct.js';
import { mirror } from './copies/mirror.js';
import { triple } from './copies/triple.js';
import { duplicate } from './duplicate.js';
import { hostedChecks } from './hosted-checks/hosted-checks.js';
import { moduleSpares } from './module-spares.js';
import { none } from './none.js';
import { recompute } from './recompute/recompute.js';
import { remap } from './remap.js';
import { repair } from './repair/repair.js';
import { residue } from './residue/residue.js';
import { selfTest } from './self-test/self-test.js';
import { tmr } from './tmr.js';

export const SCHEMES: Readonly<Record<string, Family<Scheme>>> = {
  none,
  duplicate,
  checksum,
  residue,
  tmr,
  'checksum-correct': checksumCorrect,
  recompute,
  mirror,
  'mirror-correct': mirrorCorrect,
  'hex-vote': hexVote,
  triple,
  repair,
  bypass,
  'module-spares': moduleSpares,
  remap,
  'self-test': selfTest,
  'hosted-checks': hostedChecks,
};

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
  if (!('refusal' in result)) return { ...result, blueprint: withStage(result.blueprint, outputStage), scheme };
  const applies = ({ suits, apply }: Scheme): boolean => suits?.(blueprint) ?? !('refusal' in apply(blueprint));
  const others = Object.values(SCHEMES).filter(
    (other) => other !== none && other.name !== scheme.name && applies(other()),
  );
  throw new UsageError(
    `${scheme.name} cannot protect ${quote(blueprint.name)}: ${result.refusal}.\n` +
      `Schemes that apply: ${listOf(others.map(({ name }) => name))}.`,
  );
}
