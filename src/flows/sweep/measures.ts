import { plural } from '../../base/index.js';
import { topModule } from '../../design/index.js';
import { goldenVectors, rtlFiles, type Stalls } from '../../emit/index.js';
import { rtlSites } from '../../faults/index.js';
import { chooseSimulators, findYosys, TOOLS, versionOf, type Tool } from '../../tools/index.js';
import { inUsersCode } from '../design-file.js';
import { lutInputsOf, stallsOf, workloadOf } from '../inject/dut.js';
import { usesNetlist } from '../inject/engine.js';
import { inject } from '../inject/inject.js';
import type { InjectResult } from '../inject/result.js';
import { SAMPLING, samplingOf } from '../inject/setup.js';
import type { InjectOptions } from '../inject/slices.js';
import { seedOf } from '../options.js';
import type { SafetyResult } from '../fmeda/result.js';
import { safety, safetySettings, type SafetyOptions } from '../fmeda/safety.js';
import { synth, synthSettings, type SynthOptions, type SynthResult } from '../synth/synth.js';
import type { Target } from '../target.js';
import { verify, type VerifyOptions, type VerifyResult } from '../verify.js';

const FLAGS = {
  verify: ['sim', 'seed'],
  synth: ['target', 'seeds'],
  inject: [...SAMPLING, 'netlist', 'lutInputs', 'stalls', 'seed'],
  safety: ['lutInputs', 'workloads', 'seed'],
} as const;

export type MeasureName = keyof typeof FLAGS;
export type MeasureFlag = (typeof FLAGS)[MeasureName][number];
export type MeasureOptions = Pick<VerifyOptions & SynthOptions & InjectOptions & SafetyOptions, MeasureFlag>;

export interface Measured {
  readonly verify: VerifyResult;
  readonly synth: SynthResult;
  readonly inject: InjectResult;
  readonly safety: SafetyResult;
}

/** A command that a sweep runs at each point. */
export interface Measure<T> {
  readonly flags: readonly MeasureFlag[];
  /** The versions of the tools that it will use. It refuses bad options and a missing tool. */
  tools(options: MeasureOptions): Promise<(string | undefined)[]>;
  /** What its result depends on beside the core's RTL, its flags and its tools. */
  content(core: Target, options: MeasureOptions): Promise<unknown>;
  run(design: string, options: MeasureOptions & Pick<InjectOptions, 'jobs'>): Promise<T>;
  failure(result: T): string | undefined;
}

function versionsOf(tools: readonly Tool[]): Promise<(string | undefined)[]> {
  return Promise.all(tools.map(versionOf));
}

async function simulatorVersions(options: VerifyOptions): Promise<(string | undefined)[]> {
  seedOf(options);
  const simulators = await chooseSimulators(options.sim);
  return versionsOf((await Promise.all(simulators.map((simulator) => simulator.tools()))).flat());
}

async function faultContent(core: Target, seed: number, stalls: Stalls): Promise<unknown> {
  const { view, vectors, limit, pause } = await workloadOf(core, seed, stalls);
  return [view, vectors, limit, pause, rtlSites(core.top), core.guarantee];
}

/** In the order in which they are run. */
export const MEASURES: { readonly [K in MeasureName]: Measure<Measured[K]> } = {
  verify: {
    flags: FLAGS.verify,
    tools: simulatorVersions,
    content: ({ blueprint }, options) => inUsersCode('', () => goldenVectors(blueprint.protocol, seedOf(options))),
    run: verify,
    failure: ({ simulations }) =>
      simulations.flatMap(({ failure, simulator }) => (failure === undefined ? [] : `${failure} (${simulator})`))[0],
  },
  synth: {
    flags: FLAGS.synth,
    tools: async (options) => [
      ...(await versionsOf(synthSettings(options).seeds > 0 ? [TOOLS.nextpnr] : [])),
      (await findYosys()).version,
    ],
    content: ({ unprotected, top }) => Promise.resolve(rtlFiles(topModule(unprotected, top.name).top, [])),
    run: synth,
    failure: () => undefined,
  },
  inject: {
    flags: FLAGS.inject,
    async tools(options) {
      samplingOf(options);
      stallsOf(options);
      lutInputsOf(options, false);
      if (!usesNetlist(options)) return simulatorVersions({ ...options, sim: 'verilator' });
      seedOf(options);
      return [(await findYosys()).version];
    },
    content: (core, options) => faultContent(core, seedOf(options), stallsOf(options)),
    // A sweep has points of its own with no protection.
    run: (design, options) => inject(design, { ...options, compare: false }),
    failure: ({ broken, breaches }) =>
      breaches[0] && `the guarantee is broken in ${plural(broken, 'trial')}, first by ${breaches[0].fault}`,
  },
  safety: {
    flags: FLAGS.safety,
    async tools(options) {
      safetySettings(options);
      lutInputsOf(options, true);
      seedOf(options);
      return [(await findYosys()).version];
    },
    content: (core, options) => faultContent(core, seedOf(options), 'mixed'),
    run: safety,
    failure: ({ broken, breaches }) =>
      breaches[0] && `the guarantee is broken by ${plural(broken, 'fault')}, first by ${breaches[0].fault}`,
  },
};

export const MEASURE_NAMES = Object.keys(MEASURES) as readonly MeasureName[];

export const DEFAULT_MEASURES: readonly MeasureName[] = ['verify', 'synth', 'inject'];
