import { byName, listOf, own, parameter, quote, settle, UsageError, type Dictionary } from '../../base/index.js';
import { legendsOf } from '../../design/index.js';
import { commandLine, cycleWorkload, rtlFiles, STALLS, streamWorkload, systemWorkload } from '../../emit/index.js';
import type { Files, Setup, Stalls, SystemData, Workload } from '../../emit/index.js';
import { rtlSites, type Trial } from '../../faults/index.js';
import { isStatus } from '../../hdl/signals/index.js';
import { asModule, withSites, type CoreNetlist } from '../../netlist/index.js';
import { findYosys, synthesizeNetlist } from '../../tools/index.js';
import { inUsersCode } from '../design-file.js';
import { productOf } from '../hosted/product.js';
import { firstSample, samplesOf } from '../hosted/samples.js';
import { rtlOf, seedOf, type SimulationOptions } from '../options.js';
import { inputFlags, jobsOf, loadProblems, type Inputs, type Problem } from '../problem.js';
import { buildTarget, type DesignSource, type Progress, type Target } from '../target.js';
import { hasNoSparesLeft, withFaultMap, withoutFlags } from '../without.js';

const LUT_SIZES: readonly number[] = [4, 6];

/** What a campaign and the replay of one of its faults must agree on. */
export interface DutOptions extends Omit<SimulationOptions, 'sim' | 'waves'> {
  /** Injects into Yosys's flattened netlist in place of the RTL. */
  readonly netlist?: boolean;
  /** Maps that netlist to LUTs of 4 or 6 inputs. For faults in LUTs and pins it is 4 by default. */
  readonly lutInputs?: number;
  /** Matrices to use as the workload, in place of random packets. */
  readonly inputs?: Inputs;
  readonly stalls?: Stalls;
  /** Values for inputs such as `test_skip`, which are otherwise 0. A guarantee that needs that 0 then lapses. */
  readonly hold?: Dictionary<number | string>;
  readonly onProgress?: Progress;
}

/** The hardware that faults are injected into, and the work that it does meanwhile. */
export interface Dut extends Setup {
  readonly core: Target;
  readonly rtl: Files;
  readonly stalls: Stalls;
  /** If faults go into a netlist: that, the version of the Yosys that made it, and the size of its LUTs. */
  readonly netlist?: CoreNetlist;
  readonly lutInputs?: number;
  readonly synthesizer?: string;
  /** A command on this DUT, with further flags; absent if a program gave the design or the data. */
  command(name: string, ...flags: string[]): string | undefined;
}

/** A user's data, as one kind of core or the other takes it. */
interface Data extends SystemData {
  readonly problems?: readonly Problem[];
}

export async function workloadOf(core: Target, seed: number, stalls: Stalls, data: Data = {}): Promise<Workload> {
  const { protocol } = core.blueprint;
  switch (protocol.kind) {
    case 'cycles':
      return inUsersCode('', () => cycleWorkload(protocol, seed));
    case 'memory':
      return systemWorkload(protocol, seed, stalls, data);
    case 'streams':
      return streamWorkload(
        protocol,
        seed,
        stalls,
        data.problems?.flatMap((problem) => jobsOf(problem, protocol.layout)),
      );
  }
}

async function withData(design: DesignSource, options: DutOptions): Promise<Data & { readonly core: Target }> {
  const [core, { inputs }] = [await buildTarget(design, options), options];
  if (!inputs) return { core };
  const { protocol } = core.blueprint;
  if (protocol.kind === 'memory' && protocol.network)
    return { core, sample: firstSample(protocol.network, samplesOf(protocol.network, inputs)) };
  if (protocol.kind === 'memory') return { core, products: [productOf(inputs, true).product] };
  const loaded = await loadProblems(design, options, inputs, core);
  await loaded.numerics?.requireNoCause();
  return loaded;
}

function heldInputs({ top }: Target, hold: Dictionary<number | string>): Dictionary<number> {
  const ports = top.inputs.filter((port) => isStatus(port) && port.use === 'tuning');
  const ranges = byName(ports, ({ name, type }) =>
    parameter.integer({ min: 0, max: 2 ** type.width - 1, default: 0, about: name }),
  );
  return settle(ranges, hold, '--hold');
}

function flagsOf(options: DutOptions): string[] | undefined {
  const { netlist, lutInputs, rtl, stalls, inputs = {}, hold = {} } = options;
  const files = inputFlags(inputs);
  if (!files) return undefined;
  return [
    ...(netlist ? ['--netlist'] : []),
    ...(lutInputs === undefined ? [] : ['--lut-inputs', String(lutInputs)]),
    ...(rtl === undefined ? [] : ['--rtl', rtl]),
    ...files,
    ...(stalls === undefined ? [] : ['--stalls', stalls]),
    ...Object.entries(hold).flatMap(([port, value]) => ['--hold', `${port}=${value}`]),
    ...withoutFlags(options),
  ];
}

export function stallsOf({ stalls = 'mixed' }: DutOptions): Stalls {
  if (!STALLS.includes(stalls)) throw new UsageError(`stalls are one of ${listOf(STALLS)}, not ${quote(stalls)}.`);
  return stalls;
}

/** The size of the netlist's LUTs, if it has any. */
export function lutInputsOf({ lutInputs }: DutOptions, isNeeded: boolean): number | undefined {
  if (lutInputs !== undefined && !LUT_SIZES.includes(lutInputs))
    throw new UsageError(`a LUT has ${LUT_SIZES.join(' or ')} inputs, not ${quote(lutInputs)}.`);
  return lutInputs ?? (isNeeded ? LUT_SIZES[0] : undefined);
}

export async function prepareDut(design: DesignSource, options: DutOptions, needsLuts: boolean): Promise<Dut> {
  const [{ onProgress }, lutInputs] = [options, lutInputsOf(options, needsLuts)];
  const [stalls, seed] = [stallsOf(options), seedOf(options)];
  const { core: built, ...data } = await withData(design, options);
  const core = withFaultMap(built, options);
  const flags = flagsOf({ ...options, lutInputs });
  const held = heldInputs(core, options.hold ?? {});
  const lapses = own(held, core.guarantee?.needsZero ?? '') || hasNoSparesLeft(core, options);
  const dut: Dut = {
    core: lapses ? { ...core, guarantee: undefined } : core,
    held,
    faultMap: core.faultMap,
    ports: core.top,
    legends: legendsOf(core.top),
    seed,
    stalls,
    top: core.top,
    sites: rtlSites(core.top),
    rtl: await rtlOf(built, options),
    workload: await workloadOf(core, seed, stalls, data),
    command: (name, ...more) => flags && commandLine(core, name, ...flags, ...more),
  };
  if (!options.netlist && lutInputs === undefined) return dut;
  onProgress?.('Synthesizing');
  const yosys = await findYosys();
  const netlist = withSites(await synthesizeNetlist(yosys, dut.rtl, core.top.name, lutInputs), core.top);
  return { ...dut, netlist, lutInputs, sites: netlist.flipFlops, synthesizer: yosys.version };
}

export function netlistOf({ netlist }: Dut): CoreNetlist {
  if (!netlist) throw new RangeError('internal: this DUT has no netlist');
  return netlist;
}

/** A DUT and a trial as Icarus and Verilator take them, which for a netlist means Verilog of its own. */
export function inVerilog(dut: Dut, trial: Trial = []): { readonly dut: Dut; readonly trial: Trial } {
  if (!dut.netlist) return { dut, trial };
  const { top, sites, trial: driven } = asModule(dut.netlist, dut.top, trial);
  return { dut: { ...dut, top, sites, rtl: rtlFiles(top, []) }, trial: driven };
}
