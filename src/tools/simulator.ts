import type { Files } from '../emit/index.js';
import type { Tool } from './catalog.js';

export type SimulatorName = 'icarus' | 'verilator';

/** A core and its bench, written out in `folder`. */
export interface BuildRequest {
  readonly folder: string;
  readonly top: string;
  readonly rtl: Files;
  readonly bench: Files;
  readonly waves: boolean;
  /** More flags for Verilator, which may change the model but not how its library is compiled. */
  readonly flags?: readonly string[];
}

/** A built bench: the program to start in its folder. `seed` chooses the power-up state, where that is random. */
interface Launch {
  readonly program: string;
  readonly args: (seed: number) => string[];
}

export interface Simulator {
  readonly name: SimulatorName;
  tools(): Promise<Tool[]>;
  build(request: BuildRequest): Promise<Launch>;
}
