import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { at, get, inScratchFolder, requireWhole, UsageError, writeWhole, type Dictionary } from '../../base/index.js';
import { axiLite } from '../../bus/index.js';
import { ERROR, ERROR_CAUSE } from '../../design/index.js';
import { faultsCsv, requireOurs, SAFETY_FILES, safetyFiles, writeResults } from '../../emit/index.js';
import { simulatorFor } from '../../fault-sim/index.js';
import { isStatus } from '../../hdl/signals/index.js';
import { fanIn, type Net } from '../../netlist/index.js';
import {
  asilReached,
  classOf,
  pmhfOf,
  ratesIn,
  requireAmount,
  type ByClass,
  type Classed,
  type Rates,
} from '../../safety/index.js';
import { findYosys, redundantAmong } from '../../tools/index.js';
import { netlistOf, prepareDut, type Dut, type DutOptions } from '../inject/dut.js';
import { optionFlags } from '../options.js';
import type { DesignSource } from '../target.js';
import { assumptionsOf } from './assumptions.js';
import { faultList, isUnsettled, SAFETY_MODELS, type Listed } from './fault-list.js';
import { runPeriodicTest } from './periodic-test.js';
import { analysisOf, requireWholeRates, type SafetyFault, type SafetyResult } from './result.js';
import { breachesAmong, rowOf } from './rows.js';
import { playWorkloads, type Bench } from './workloads.js';

export interface SafetyOptions extends Omit<DutOptions, 'netlist' | 'stalls' | 'inputs'> {
  /** The most workloads that a fault meets while it does nothing. */
  readonly workloads?: number;
  /** False leaves out the periodic test of a core that has `monitor=true`. */
  readonly test?: boolean;
  /** Rates in FIT, for each `pin`, each bit of a `lut`, each `ff` and each bit of `ram`. */
  readonly fit?: Dictionary<number | string>;
  /** In hours, for the PMHF. */
  readonly lifetime?: number | string;
  /** Simulations and proofs at a time, by default one for each core. It does not change the result. */
  readonly jobs?: number;
  /** A folder for `safety.json`, `faults.csv` and `report.html`. */
  readonly out?: string;
  /** Told of every fault. */
  readonly onFault?: (fault: SafetyFault) => void;
}

export const DEFAULT_WORKLOADS = 128;

export function safetySettings(options: SafetyOptions): { workloads: number; rates: Rates; lifetime: number | null } {
  const rates = ratesIn(options.fit ?? {});
  const lifetime = options.lifetime === undefined ? null : requireAmount(options.lifetime, 'the lifetime');
  if (lifetime !== null && Object.keys(rates).length === 0)
    throw new UsageError('--lifetime is for the PMHF, which needs rates. Add --fit.');
  return {
    workloads: requireWhole(options.workloads ?? DEFAULT_WORKLOADS, 'the number of workloads', 1, 100_000),
    rates,
    lifetime,
  };
}

/** The nets of the ports that carry results and handshakes, and of all outputs. */
function portNets(dut: Dut): Record<'results' | 'all', Net[]> {
  const { outputs } = dut.core.top;
  const netsOf = (ports: typeof outputs): Net[] => ports.flatMap(({ name }) => get(netlistOf(dut).ports, name));
  // Registers show the status, and carry no result.
  const ofStatus = [ERROR, ERROR_CAUSE, axiLite(1).r.fields.data].map(({ key }) => key);
  const results = outputs.filter((port) => !isStatus(port) && !ofStatus.includes(port.key));
  return { results: netsOf(results), all: netsOf(outputs) };
}

/** Wide proofs go to the faults that would be unobserved. In a checker's wide logic they seldom succeed. */
async function proveSafe(
  bench: Bench,
  faults: readonly Listed[],
  isWorthIt: (fault: Listed) => boolean,
): Promise<void> {
  const { dut, workers, onProgress } = bench;
  const redundant = await redundantAmong(await findYosys(), netlistOf(dut), portNets(dut).all, faults, {
    workers,
    isWorthIt,
    onProgress: (done, total) => onProgress?.('Proving faults safe', done, total),
  });
  for (const fault of redundant) fault.isRedundant = true;
}

/** An FMEDA: classes every stuck pin, upset LUT bit and flip, and gives the metrics of ISO 26262 and IEC 61508. */
export async function safety(design: DesignSource, options: SafetyOptions = {}): Promise<SafetyResult> {
  const { out, onProgress, onFault } = options;
  const { workloads, rates, lifetime } = safetySettings(options);
  const workers = requireWhole(options.jobs ?? availableParallelism(), 'the number of jobs', 1, 1024);
  if (out !== undefined) await requireOurs(out, SAFETY_FILES);
  const dut = await prepareDut(design, options, true);
  const [{ core }, netlist] = [dut, netlistOf(dut)];
  const [faults, monitor] = [faultList(netlist), options.test === false ? undefined : core.monitor];
  requireWholeRates(rates, faults);
  const { results, all } = portNets(dut);
  const [toResults, toPorts] = [fanIn(netlist, results, true), fanIn(netlist, all, true)];
  const reachesResults = ({ site: { cell = 0 } }: Listed): boolean => at(toResults, cell);
  const open = (): Listed[] =>
    faults.filter((fault) => fault.model !== 'flip' && isUnsettled(fault) && toPorts[fault.site.cell ?? 0]);

  const { trials, onsets, test } = await inScratchFolder(async (folder) => {
    const bench = { dut, simulator: await simulatorFor(netlist, folder), workers, onProgress };
    const played = await playWorkloads(bench, faults, workloads, reachesResults);
    const cycles = monitor && (await runPeriodicTest(bench, monitor, open(), join(folder, 'test')));
    // The accelerator's are mostly in the high bits of its counters and addresses. Wide proofs there take too long.
    await proveSafe(bench, open(), core.blueprint.protocol.kind === 'memory' ? () => false : reachesResults);
    const firings = monitor?.firings.reduce((total, some) => total + some, 0) ?? 0;
    return { ...played, test: cycles === undefined ? null : { firings, cycles } };
  });

  const classed = ({ seen, isRedundant, site: { cell = 0 } }: Listed): Classed =>
    classOf({ seen, isRedundant, reachesResults: at(toResults, cell), reachesPorts: at(toPorts, cell) });
  const models = SAFETY_MODELS.map((model) => analysisOf(model, faults, classed, rates));
  const ratesOf = (isPermanent: boolean): ByClass[] =>
    models.flatMap((found) => (found.isPermanent === isPermanent ? (found.fit ?? []) : []));
  const { spfm, lfm } = at(models, 0);
  const method = { netlist: dut.synthesizer ?? '', lutInputs: dut.lutInputs ?? 0, workloads, onsets, test, rates };
  const flags = [
    ...optionFlags({ ...options, lifetime: lifetime ?? undefined }, ['workloads', 'lifetime']),
    ...(options.test === false ? ['--no-test'] : []),
    ...Object.entries(rates).flatMap(([key, rate]) => ['--fit', `${key}=${rate}`]),
  ];
  const result: SafetyResult = {
    format: 'systolith-safety',
    version: 1,
    command: dut.command('safety', '--seed', String(dut.seed), ...flags),
    design: core.blueprint.name,
    parameters: { ...core.parameters, ...core.scheme.settings },
    top: core.top.name,
    scheme: core.scheme.name,
    spfm,
    lfm,
    asil: asilReached({ spfm, lfm }),
    ...method,
    seed: dut.seed,
    trials,
    models,
    lifetime,
    pmhf: lifetime === null ? null : pmhfOf(ratesOf(true), ratesOf(false), lifetime),
    assumptions: assumptionsOf(method),
    ...breachesAmong(dut, faults),
  };

  function* rows(): Generator<SafetyFault> {
    for (const fault of faults) yield rowOf(dut, fault, classed(fault), rates);
  }
  if (onFault) for (const row of rows()) onFault(row);
  if (out !== undefined) {
    await writeWhole(join(out, 'faults.csv'), faultsCsv(rows()));
    await writeResults(out, safetyFiles(result));
  }
  return result;
}
