// A C program as the processor of a simulated accelerator, through the driver that `generate` writes.
import { join } from 'node:path';
import {
  CheckError,
  readPackageFile,
  readWhole,
  textOfLines,
  UsageError,
  writeAll,
  writeWhole,
} from '../../base/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import {
  benchBytes,
  driverPaths,
  loadSteps,
  mannerStep,
  MEMORY_BASE,
  registerFiles,
  step,
  STEPS_PATH,
} from '../../emit/index.js';
import type { Core, Files, Manner, MemoryImage } from '../../emit/index.js';
import { compileC, type Simulator } from '../../tools/index.js';
import { buildBench } from '../simulation.js';

export interface HostedRun {
  /** The memory as the program sees it at its end. */
  readonly memory: Buffer;
  /** For each rise of `irq`, the cycles since the last start. */
  readonly cycles: readonly number[];
  readonly output: string;
}

interface Work {
  readonly image: MemoryImage;
  readonly manner: Manner;
  /** What the program reads beside its memory. */
  readonly files?: Files;
  readonly onBeats?: (beats: number) => void;
}

export type Host = (work: Work) => Promise<HostedRun>;

interface HostOptions {
  readonly simulator: Simulator;
  readonly folder: string;
  readonly rtl: Files;
  /** The text of a C file that has `main`, and includes link.h. */
  readonly main: string;
  /** Further C files and headers. */
  readonly sources?: Files;
  readonly memoryBytes: number;
}

const MOST_BYTES = 2 ** 27;

export function requireSimulable(bytes: number, subject: string): void {
  if (bytes > MOST_BYTES)
    throw new UsageError(
      `${subject} take ${Math.ceil(bytes / 2 ** 20)} MB, and the simulated memory has at most ${MOST_BYTES / 2 ** 20}.`,
    );
}

function deviceHeader(top: string, protocol: MemoryProtocol): string {
  const lines = [
    `#include "../${driverPaths(top).header}"`,
    `#define DRIVER(name) ${top}_##name`,
    `#define CONSTANT(name) ${top.toUpperCase()}_##name`,
    `#define BUS_BYTES ${protocol.busBytes}`,
    `#define MEMORY_BASE ${MEMORY_BASE}u`,
    `#define MEMORY_BYTES ${benchBytes(protocol)}u`,
  ];
  return `${lines.join('\n')}\n`;
}

/** Builds the bench and the program in an empty folder. The bench fails any access outside the image's matrices. */
export async function buildHost(core: Core, own: MemoryProtocol, options: HostOptions): Promise<Host> {
  const { simulator, folder, rtl, main, sources = {}, memoryBytes } = options;
  const [top, protocol] = [core.top.name, { ...own, network: undefined, memoryBytes }];
  const play = await buildBench(simulator, folder, { ...core, blueprint: { ...core.blueprint, protocol } }, rtl, false);
  await writeAll(folder, {
    ...registerFiles(core),
    'host/device.h': deviceHeader(top, protocol),
    'host/link.h': readPackageFile('sim', 'host', 'link.h'),
    'host/link.c': readPackageFile('sim', 'host', 'link.c'),
    'host/main.c': main,
    ...sources,
  });
  const more = Object.keys(sources).filter((path) => path.endsWith('.c'));
  const program = await compileC(folder, ['host/main.c', 'host/link.c', driverPaths(top).source, ...more]);

  return async ({ image, manner, files = {}, onBeats }) => {
    // The block sees none of the program's bytes until they are cleaned.
    const stale = image.bytes.map((byte) => ~byte);
    const steps = [mannerStep(manner), step('X', 1, 1), ...loadSteps(image.entries(stale, stale), false), step('H')];
    await writeWhole(join(folder, STEPS_PATH), textOfLines(steps));
    await writeWhole(join(folder, 'memory.bin'), Buffer.from(image.bytes));
    const { failure, output } = await play(files, { seed: 1, host: program, record: onBeats });
    if (failure !== undefined) throw new CheckError(`the simulation failed: ${failure}.`);
    const cycles = [...output.matchAll(/^CYCLES (\d+)$/gm)].map(([, number]) => Number(number));
    return { memory: await readWhole(join(folder, 'memory.bin')), cycles, output };
  };
}
