import { inScratchFolder } from '../base/files.js';
import { goldenVectors } from '../emit/bench/testbench.js';
import { commandLine } from '../emit/core.js';
import type { SimulatorName } from '../tools/simulator.js';
import { chooseSimulators } from '../tools/simulators.js';
import { inUsersCode } from './design-file.js';
import { keepWaves, rtlOf, seedOf } from './options.js';
import type { SimulationOptions } from './options.js';
import { buildBench } from './simulation.js';
import type { Verdict } from './simulation.js';
import { buildTarget } from './target.js';
import type { DesignSource, Progress } from './target.js';
import { handicapped, withoutFlags } from './without.js';

export interface VerifyOptions extends SimulationOptions {
  readonly onProgress?: Progress;
}

export interface SimulationResult extends Verdict {
  readonly simulator: SimulatorName;
  readonly passed: boolean;
  /** The command that shows a failure again, with waves. */
  readonly replay?: string;
  readonly waves?: string;
}

export interface VerifyResult {
  readonly top: string;
  readonly scheme: string;
  readonly seed: number;
  readonly passed: boolean;
  readonly simulations: readonly SimulationResult[];
}

/** Simulates a design against its reference model. A mismatch is a result, not an exception. */
export async function verify(design: DesignSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  const { waves = false, onProgress } = options;
  const seed = seedOf(options);
  const built = await buildTarget(design, options);
  const core = handicapped(built, options);
  const simulators = await chooseSimulators(options.sim);
  const rtl = await rtlOf(built, options);
  const vectors = await inUsersCode('', () => goldenVectors(core.blueprint.protocol, seed));

  const simulations: SimulationResult[] = [];
  for (const simulator of simulators) {
    const { name } = simulator;
    const verdict = await inScratchFolder(async (folder) => {
      onProgress?.(`Building for ${name}`);
      const play = await buildBench(simulator, folder, core, rtl, waves);
      onProgress?.(`Simulating in ${name}`);
      const result = await play(vectors, { seed });
      return { ...result, waves: waves ? await keepWaves(folder, core, name) : undefined };
    });
    const passed = verdict.failure === undefined;
    const source = options.rtl === undefined ? [] : ['--rtl', options.rtl];
    const replay = passed
      ? undefined
      : commandLine(
          core,
          'verify',
          ...source,
          ...withoutFlags(options),
          '--sim',
          name,
          '--seed',
          String(seed),
          '--waves',
        );
    simulations.push({ simulator: name, passed, ...verdict, replay });
  }
  return {
    top: core.top.name,
    scheme: core.scheme.name,
    seed,
    passed: simulations.every(({ passed }) => passed),
    simulations,
  };
}
