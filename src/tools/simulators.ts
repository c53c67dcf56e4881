import { listOf, quote, UsageError } from '../base/index.js';
import { missingTools, notInstalled } from './catalog.js';
import { icarus } from './icarus.js';
import type { Simulator, SimulatorName } from './simulator.js';
import { verilator } from './verilator.js';

export type SimulatorChoice = SimulatorName | 'both';

/** The quickest last. */
const SIMULATORS: readonly Simulator[] = [icarus, verilator];

export const SIMULATOR_CHOICES: readonly string[] = [...SIMULATORS.map(({ name }) => name), 'both'];

/** The simulators that were asked for, which must all be there, or else those that are installed. */
export async function chooseSimulators(choice: SimulatorChoice | undefined): Promise<Simulator[]> {
  if (choice !== undefined && !SIMULATOR_CHOICES.includes(choice)) {
    throw new UsageError(`there is no simulator ${quote(choice)}. Choose from: ${listOf(SIMULATOR_CHOICES)}.`);
  }
  const wanted = SIMULATORS.filter(({ name }) => choice === undefined || choice === 'both' || choice === name);
  const missing = await Promise.all(wanted.map(async (simulator) => missingTools(await simulator.tools())));
  const ready = wanted.filter((_, position) => missing[position]?.length === 0);
  if (choice === undefined ? ready.length > 0 : ready.length === wanted.length) return ready;
  throw notInstalled(missing.flat());
}
