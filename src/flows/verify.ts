import { at, inScratchFolder, messageOf, writeWhole } from '../base/index.js';
import { commandLine, goldenVectors, junitXml, requireJunitPlace } from '../emit/index.js';
import type { JunitCase, TestSuite } from '../emit/index.js';
import { chooseSimulators, type SimulatorName } from '../tools/index.js';
import { inUsersCode } from './design-file.js';
import { keepWaves, rtlOf, seedOf, type SimulationOptions } from './options.js';
import { buildBench, type Verdict } from './simulation.js';
import { buildTarget, type DesignSource, type Progress } from './target.js';
import { withFaultMap, withoutFlags } from './without.js';

export interface VerifyOptions extends SimulationOptions {
  /** A file for the result as JUnit XML, with a case for each test case of the bench. */
  readonly junit?: string;
  /** Plays every scenario, however long the golden model of a large core then takes. */
  readonly full?: boolean;
  readonly onProgress?: Progress;
}

interface SimulationResult extends Verdict {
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
  /** The scenarios that were left out because the core is large. */
  readonly leftOut: readonly string[];
  readonly simulations: readonly SimulationResult[];
}

async function simulate(design: DesignSource, options: VerifyOptions): Promise<VerifyResult> {
  const { waves = false, full = false, onProgress } = options;
  const seed = seedOf(options);
  const built = await buildTarget(design, options);
  const core = withFaultMap(built, options);
  const simulators = await chooseSimulators(options.sim);
  const rtl = await rtlOf(built, options);
  const { files: vectors, leftOut } = await inUsersCode('', () => goldenVectors(core.blueprint.protocol, seed, full));

  const simulations: SimulationResult[] = [];
  for (const simulator of simulators) {
    const { name } = simulator;
    const verdict = await inScratchFolder(async (folder) => {
      onProgress?.(`Building for ${name}`);
      const play = await buildBench(simulator, folder, core, rtl, waves);
      onProgress?.(`Simulating in ${name}`);
      const { episodes, failure, beats, cycles } = await play(vectors, { seed });
      return {
        episodes,
        ...(failure !== undefined && { failure }),
        beats,
        cycles,
        waves: waves ? await keepWaves(folder, core, name) : undefined,
      };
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
          ...(full ? ['--full'] : []),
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
    leftOut,
    simulations,
  };
}

function suiteOf({ top, scheme }: VerifyResult, { simulator, episodes, failure, replay }: SimulationResult): TestSuite {
  const cases: JunitCase[] = (episodes.length > 0 ? episodes : ['start']).map((name) => ({ name }));
  const detail = [failure, ...(replay === undefined ? [] : [`Replay: ${replay}`])].join('\n');
  const last = { ...at(cases, cases.length - 1), ...(failure !== undefined && { failure, detail }) };
  return { name: `${top}.${scheme}.${simulator}`, cases: cases.with(-1, last) };
}

/** Simulates a design against its reference model. A mismatch is a result, not an exception. */
export async function verify(design: DesignSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  const { junit } = options;
  if (junit === undefined) return simulate(design, options);
  await requireJunitPlace(junit);
  try {
    const result = await simulate(design, options);
    await writeWhole(junit, junitXml(result.simulations.map((simulation) => suiteOf(result, simulation))));
    return result;
  } catch (error) {
    // Or CI would show the passes of an earlier run.
    await writeWhole(junit, junitXml([{ name: 'verify', cases: [{ name: 'build', failure: messageOf(error) }] }]));
    throw error;
  }
}
