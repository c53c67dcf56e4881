import { count, listOf, plural, quote, requireOptions, requireWhole, UsageError } from '../base/index.js';
import { BGM } from './bgm.js';
import { requireSyndrome, testersOf, type Syndrome, type TestGraph } from './graph.js';
import { fits, type Model } from './model.js';
import { PMC } from './pmc.js';

export const MODELS = { pmc: PMC, bgm: BGM } as const;

export type ModelName = keyof typeof MODELS;

export interface DiagnoseOptions {
  /** The most units that are taken to be faulty. */
  readonly faults: number;
  /** `pmc` by default, in which a faulty tester may say anything. Under `bgm` it never passes a faulty unit. */
  readonly model?: ModelName;
}

/** Why a graph cannot name so many faulty units, if it cannot. */
export function objectionTo(graph: TestGraph, faults: number, model: Model): string | undefined {
  const lonely = count(graph.units).find((unit) => testersOf(graph, unit).length < faults);
  return lonely === undefined
    ? model.objection(graph, faults)
    : `unit ${lonely} has ${plural(testersOf(graph, lonely).length, 'tester')}`;
}

/** The faulty units in rising order, or `undiagnosable` if no set of at most `faults` could give the syndrome. */
export function diagnose(graph: TestGraph, syndrome: Syndrome, options: DiagnoseOptions): number[] | 'undiagnosable' {
  requireOptions(options, ['faults', 'model'], 'a diagnosis');
  requireSyndrome(graph, syndrome);
  const { model: name = 'pmc' } = options;
  if (!Object.hasOwn(MODELS, name))
    throw new UsageError(`there is no model ${quote(name)}. Models: ${listOf(Object.keys(MODELS))}.`);
  const [model, faults] = [MODELS[name], requireWhole(options.faults, 'the number of faults', 1)];
  const objection = objectionTo(graph, faults, model);
  if (objection !== undefined)
    throw new UsageError(`these tests cannot diagnose ${plural(faults, 'fault')}: ${objection}.`);
  const faulty = model.decode(graph, syndrome, faults);
  const explains = faulty.size <= faults && fits(model, graph, syndrome, faulty);
  return explains ? [...faulty].sort((left, right) => left - right) : 'undiagnosable';
}
