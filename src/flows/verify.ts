import { copyFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { UsageError } from '../base/errors.js';
import { inScratchFolder, onFile, readWhole } from '../base/files.js';
import { requireWhole } from '../base/options.js';
import { goldenVectors } from '../emit/bench/testbench.js';
import { commandLine } from '../emit/core.js';
import { coreRtl, DEFAULT_SEED } from '../emit/project.js';
import type { Files } from '../emit/rtl.js';
import type { SimulatorName } from '../tools/simulator.js';
import { chooseSimulators } from '../tools/simulators.js';
import type { SimulatorChoice } from '../tools/simulators.js';
import { inUsersCode } from './design-file.js';
import { buildBench } from './simulation.js';
import type { Verdict } from './simulation.js';
import { buildTarget } from './target.js';
import type { DesignSource, Progress, TargetOptions } from './target.js';

export interface VerifyOptions extends TargetOptions {
  /** Every simulator that is installed, by default. */
  readonly sim?: SimulatorChoice;
  readonly seed?: number;
  /** Writes `TOP-SIMULATOR.vcd` in the current folder. */
  readonly waves?: boolean;
  /** A folder of `.v` files to check in place of fresh RTL, such as a copy that was committed or edited. */
  readonly rtl?: string;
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

async function readRtl(folder: string): Promise<Files> {
  const names = (await onFile('read', folder, () => readdir(folder))).filter((name) => name.endsWith('.v')).sort();
  if (names.length === 0) throw new UsageError(`${folder} holds no .v file. In a generated folder they are in rtl/.`);
  const texts = await Promise.all(names.map((name) => readWhole(join(folder, name))));
  return Object.fromEntries(names.map((name, position) => [`rtl/${name}`, String(texts[position])]));
}

/** Simulates a design against its reference model. A mismatch is a result, not an exception. */
export async function verify(design: DesignSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  const { waves = false, onProgress } = options;
  const seed = requireWhole(options.seed ?? DEFAULT_SEED, 'the seed', 0, 2 ** 32 - 1);
  const core = await buildTarget(design, options);
  const simulators = await chooseSimulators(options.sim);
  const rtl = options.rtl === undefined ? coreRtl(core) : await readRtl(options.rtl);
  const vectors = await inUsersCode('', () => goldenVectors(core.blueprint.protocol, seed));

  const simulations: SimulationResult[] = [];
  for (const simulator of simulators) {
    const { name } = simulator;
    const wavesFile = waves ? `${core.top.name}-${name}.vcd` : undefined;
    const verdict = await inScratchFolder(async (folder) => {
      onProgress?.(`Building for ${name}`);
      const play = await buildBench(simulator, folder, core, rtl, waves);
      onProgress?.(`Simulating in ${name}`);
      const result = await play(vectors, { seed });
      if (wavesFile !== undefined)
        await onFile('write', wavesFile, () => copyFile(join(folder, 'waves.vcd'), wavesFile));
      return result;
    });
    const passed = verdict.failure === undefined;
    const source = options.rtl === undefined ? [] : ['--rtl', options.rtl];
    const replay = passed
      ? undefined
      : commandLine(core, 'verify', ...source, '--sim', name, '--seed', String(seed), '--waves');
    simulations.push({ simulator: name, passed, ...verdict, replay, waves: wavesFile });
  }
  return {
    top: core.top.name,
    scheme: core.scheme.name,
    seed,
    passed: simulations.every(({ passed }) => passed),
    simulations,
  };
}
