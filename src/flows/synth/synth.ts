import { get, listOf, mapValues, own, quote, requireWhole, UsageError, whenAll } from '../../base/index.js';
import type { Dictionary, Setting } from '../../base/index.js';
import { topModule } from '../../design/index.js';
import type { Module } from '../../hdl/index.js';
import { none } from '../../protect/schemes/none/none.js';
import { findYosys, installCommand, TOOLS, versionOf } from '../../tools/index.js';
import { buildTarget, type DesignSource, type Progress, type TargetOptions } from '../target.js';
import { DEVICE, fmaxOf } from './fmax.js';
import { TARGETS, type Area, type SynthTarget } from './targets.js';

export interface SynthOptions extends TargetOptions {
  /** `gates` by default. */
  readonly target?: SynthTarget;
  /** For `ice40`: Fmax is the median of this many placements, 1 by default. With 0 it is left out. */
  readonly seeds?: number;
  readonly onProgress?: Progress;
}

export interface Cost extends Area {
  /** In MHz; null where it was not measured. */
  readonly fmax: number | null;
}

export interface SynthResult extends Cost {
  readonly format: 'systolith-synth';
  readonly version: 1;
  readonly design: string;
  readonly parameters: Dictionary<Setting | undefined>;
  readonly top: string;
  readonly scheme: string;
  readonly target: SynthTarget;
  /** The versions of the tools that were used. */
  readonly tools: readonly string[];
  readonly unprotected: Cost;
  /** For each resource, the share that protection adds: 0.1 is a tenth more. Null if only the protected core has any. */
  readonly overhead: Dictionary<number | null>;
  /** Why an Fmax is missing. */
  readonly notes: readonly string[];
}

export const SYNTH_TARGETS: readonly string[] = Object.keys(TARGETS);

function overheadOf(amount: number, plain: number): number | null {
  if (plain > 0) return amount / plain - 1;
  return amount === 0 ? 0 : null;
}

export function synthSettings({ target = 'gates', seeds }: SynthOptions): { target: SynthTarget; seeds: number } {
  if (!own(TARGETS, target))
    throw new UsageError(`there is no target ${quote(target)}. Targets: ${listOf(SYNTH_TARGETS)}.`);
  if (seeds !== undefined && target !== 'ice40') throw new UsageError('seeds are for the Fmax of --target ice40.');
  return { target, seeds: target === 'ice40' ? requireWhole(seeds ?? 1, 'the number of seeds', 0, 100) : 0 };
}

/** Measures a core with Yosys, and the same design unprotected beside it. */
export async function synth(design: DesignSource, options: SynthOptions = {}): Promise<SynthResult> {
  const { target, seeds } = synthSettings(options);
  const [measure, { onProgress }] = [TARGETS[target], options];
  const core = await buildTarget(design, options);
  const yosys = await findYosys();
  const placer = seeds > 0 ? await versionOf(TOOLS.nextpnr) : undefined;

  const costOf = async (top: Module): Promise<Cost> => ({
    ...(await measure(yosys, top)),
    fmax: placer === undefined ? null : ((await fmaxOf(yosys, top, seeds)) ?? null),
  });
  onProgress?.(`Synthesizing for ${target}`);
  const costing = costOf(core.top);
  const isPlain = core.scheme.name === none.name;
  const [cost, unprotected] = await whenAll([
    costing,
    isPlain ? costing : costOf(topModule(core.unprotected, core.top.name).top),
  ]);

  const notes = [
    ...(seeds > 0 && placer === undefined ? [`Fmax needs nextpnr-ice40: ${installCommand(TOOLS.nextpnr)}`] : []),
    ...(placer !== undefined && cost.fmax === null ? [`No Fmax: the core does not fit an ${DEVICE}.`] : []),
  ];
  return {
    format: 'systolith-synth',
    version: 1,
    design: core.blueprint.name,
    parameters: { ...core.parameters, ...core.scheme.settings },
    top: core.top.name,
    scheme: core.scheme.name,
    target,
    tools: [yosys.version, ...(placer === undefined ? [] : [placer])],
    ...cost,
    unprotected,
    overhead: mapValues(cost.resources, (amount, resource) => overheadOf(amount, get(unprotected.resources, resource))),
    notes,
  };
}
