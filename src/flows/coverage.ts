import { at, CheckError, chunks, count, get, UsageError } from '../base/index.js';
import { FaultyCircuit, LANES, stuckAtFaults, type Circuit, type Net, type StuckAt } from '../faults/index.js';
import type { Port } from '../hdl/index.js';
import { FEEDBACK, SIGNATURE } from '../protect/schemes/self-test/signature.js';
import { PE_TRIALS, type PeTrial } from '../protect/schemes/self-test/trial.js';
import { findYosys, redundantAmong, synthesizeCircuit, type Yosys } from '../tools/index.js';
import { buildTarget, type DesignSource, type Progress, type TargetOptions } from './target.js';

export interface CoverageOptions extends TargetOptions {
  readonly onProgress?: Progress;
}

/** Of one kind of PE. */
interface PeCoverage {
  /** Where PEs of this kind are. */
  readonly sites: readonly (readonly number[])[];
  readonly gates: number;
  readonly faults: number;
  /** Those that corrupt the signature, and those that are proved to change nothing. */
  readonly detected: number;
  readonly redundant: number;
  /** The share of the faults that are not redundant which is detected. */
  readonly coverage: number;
}

export interface CoverageResult {
  readonly format: 'systolith-coverage';
  readonly version: 1;
  readonly top: string;
  readonly scheme: string;
  readonly synthesizer: string;
  readonly patterns: number;
  readonly pes: readonly PeCoverage[];
}

function netsAt({ ports }: Circuit, given: readonly Port[]): Net[] {
  return given.flatMap(({ name }) => get(ports, name));
}

/** The lanes whose signature does not end at zero. */
function failingLanes({ pe, stimuli, settling, seed }: PeTrial, circuit: Circuit, faults: readonly StuckAt[]): number {
  const simulation = new FaultyCircuit(circuit, faults);
  const outputs = netsAt(circuit, pe.outputs);
  const isSet = (word: number, bit: number): number => -((word >> bit) & 1);
  let signature = count(SIGNATURE.width).map((bit) => isSet(seed, bit));
  stimuli.forEach((inputs, cycle) => {
    for (const { key, name } of pe.inputs)
      get(circuit.ports, name).forEach((net, bit) =>
        simulation.drive(net, ((get(inputs, key) >> BigInt(bit)) & 1n) === 1n),
      );
    if (pe.reset !== undefined) simulation.drive(at(get(circuit.ports, pe.reset), 0), cycle > 0);
    simulation.settle();
    if (cycle >= settling) {
      const top = at(signature, SIGNATURE.width - 1);
      signature = signature.map((_, bit, before) => (before[bit - 1] ?? 0) ^ (top & isSet(FEEDBACK, bit)));
      outputs.forEach(
        (net, bit) => (signature[bit % SIGNATURE.width] = at(signature, bit % SIGNATURE.width) ^ simulation.read(net)),
      );
    }
    simulation.clock();
  });
  return signature.reduce((any, word) => any | word);
}

async function coverageOf(yosys: Yosys, trial: PeTrial): Promise<Omit<PeCoverage, 'sites'>> {
  const { pe } = trial;
  const circuit = await synthesizeCircuit(yosys, pe);
  if (failingLanes(trial, circuit, []) !== 0)
    throw new CheckError(`the netlist of ${pe.name} fails its test with no fault.`);
  const inputs = netsAt(circuit, pe.inputs);
  const faults = stuckAtFaults(circuit, inputs);
  const missed = chunks(faults, LANES).flatMap((batch) => {
    const failing = failingLanes(trial, circuit, batch);
    return batch.filter((_, lane) => ((failing >> lane) & 1) === 0);
  });
  const free = [...inputs, ...(pe.reset === undefined ? [] : get(circuit.ports, pe.reset))];
  const { length: redundant } = await redundantAmong(
    yosys,
    circuit,
    { inputs: free, outputs: netsAt(circuit, pe.outputs) },
    missed,
  );
  const detected = faults.length - missed.length;
  return {
    gates: circuit.gates.length,
    faults: faults.length,
    detected,
    redundant,
    coverage: detected / (faults.length - redundant),
  };
}

/** Measures how many stuck-at faults in the gates of each kind of PE its self-test finds. */
export async function coverage(design: DesignSource, options: CoverageOptions = {}): Promise<CoverageResult> {
  const { top, scheme, blueprint } = await buildTarget(design, options);
  const trials = PE_TRIALS.in(blueprint);
  if (!trials)
    throw new UsageError('coverage is that of a self-test, and this core has none. Add --protect self-test.');
  const yosys = await findYosys();
  const pes: PeCoverage[] = [];
  for (const trial of trials) {
    options.onProgress?.('Simulating faults', pes.length, trials.length);
    pes.push({ sites: trial.sites, ...(await coverageOf(yosys, trial)) });
  }
  const { stimuli, settling } = at(trials, 0);
  const about = { top: top.name, scheme: scheme.name, synthesizer: yosys.version, patterns: stimuli.length - settling };
  return { format: 'systolith-coverage', version: 1, ...about, pes };
}
