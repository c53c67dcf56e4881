import { groupBy, known, mapValues, type Dictionary, type Setting } from '../../base/index.js';
import { compiled } from '../../compiler/index.js';
import type { Guarantee } from '../../design/index.js';
import type { Stalls } from '../../emit/index.js';
import { confidenceInterval, effectiveTrials, sensitivityOf, spreadOf, warningsOn } from '../../faults/index.js';
import type {
  Counts,
  Example,
  FaultModel,
  Interval,
  Naming,
  Outcome,
  Sensitivity,
  Site,
  Spread,
  Tally,
} from '../../faults/index.js';
import { setBits } from '../../hdl/index.js';
import { answersOf, type Answers } from './answers.js';
import type { Dut } from './dut.js';

export interface ReplayableFault {
  readonly fault: string;
  readonly outcome: Outcome;
  /** Absent if the design or the data came from a program. */
  readonly replay?: string;
}

/** How a campaign was set up. */
export interface Method {
  readonly model: FaultModel;
  readonly sites: string;
  /** Bits in those sites. */
  readonly bits: number;
  readonly faultsPerTrial: number;
  /** Cycles from each of a trial's faults to the next. */
  readonly apart: number;
  readonly exhaustive: boolean;
  readonly trials: number;
  /** The clean run's length, in any cycle of which a fault may be injected. */
  readonly cycles: number;
}

/** An instance near the top, with all that is inside it and has no row of its own. */
interface ModuleOutcomes {
  readonly module: string;
  readonly bits: number;
  readonly outcomes: Counts;
  readonly sensitivity: Sensitivity | null;
}

export interface InjectResult extends Method {
  readonly format: 'systolith-campaign';
  readonly version: 1;
  /** Absent if the design or the data came from a program. */
  readonly command?: string;
  readonly design: string;
  readonly parameters: Dictionary<Setting | undefined>;
  readonly top: string;
  readonly scheme: string;
  readonly seed: number;
  readonly stalls: Stalls;
  /** The values at which inputs such as `test_skip` were held. */
  readonly held: Dictionary<number>;
  /** The bits of the fault map that the core started with. */
  readonly without: readonly number[];
  /** The Yosys that made the netlist, or null for RTL. */
  readonly netlist: string | null;
  /** The inputs of that netlist's LUTs, or null if it has none. */
  readonly lutInputs: number | null;
  readonly outcomes: Counts;
  /** Of `bits`; null for several faults in a trial. */
  readonly sensitivity: Sensitivity | null;
  /** The trials that had any effect at the ports: all but the masked. */
  readonly effective: number;
  /** The share of the workload's results that are saturated or all alike; null for a circuit. */
  readonly saturation: number | null;
  /** For each outcome's share, at 95%; null when nothing was sampled. */
  readonly intervals: Dictionary<Interval> | null;
  readonly byGroup: Dictionary<Counts>;
  readonly byModule: readonly ModuleOutcomes[];
  readonly byPe: readonly { readonly site: readonly number[]; readonly outcomes: Counts }[];
  /** For each port that names faulty parts: the trials in which it named none, only faulty ones, or a sound one. */
  readonly byNaming: Dictionary<Readonly<Record<Naming, Counts>>>;
  /** For a model: what the faults did to its answer, and what as many did in the block with no protection. */
  readonly answers?: Answers;
  readonly unprotectedAnswers?: Answers;
  /** Cycles from a fault to `error`, where that rose in time. */
  readonly latency: Spread | null;
  /** Bits in the largest lane error of a silent fault's first wrong beat; 0 for a beat that was extra or misframed. */
  readonly silentErrorBits: Spread | null;
  readonly guarantee: Guarantee | null;
  /** Trials that the guarantee covers, and those of them that break it. */
  readonly covered: number;
  readonly broken: number;
  /** Trials outside the guarantee, and a workload that hides the array. With `strict`, either fails the campaign. */
  readonly warnings: readonly string[];
  readonly passed: boolean;
  /** The first trials that break the guarantee, and the first that were silent or hung outside it. */
  readonly breaches: readonly ReplayableFault[];
  readonly escapes: readonly ReplayableFault[];
}

function sortedEntries<T>(entries: Dictionary<T>): [string, T][] {
  return Object.entries(entries).sort(([left], [right]) => left.localeCompare(right, 'en', { numeric: true }));
}

export function resultOf(
  dut: Dut,
  sites: readonly Site[],
  method: Method,
  tally: Tally,
  strict: boolean,
): InjectResult {
  const { core, seed, stalls, held, faultMap = 0n, synthesizer } = dut;
  const replayable = ({ fault, outcome }: Example): ReplayableFault => ({
    fault,
    outcome,
    replay: dut.command('inject', '--seed', String(seed), '--replay', fault),
  });
  const modules = groupBy(sites, ({ block }) => block);
  const sensitivity = (bits: number, counts: Counts): Sensitivity | null =>
    method.faultsPerTrial === 1 ? sensitivityOf(bits, counts) : null;
  const saturation = dut.workload.saturation ?? null;
  const evidence = { ...tally, scheme: core.scheme.name, trials: method.trials, saturation };
  const [warnings, program] = [warningsOn(evidence), compiled(core.blueprint.protocol)];
  return {
    format: 'systolith-campaign',
    version: 1,
    design: core.blueprint.name,
    parameters: { ...core.parameters, ...core.scheme.settings },
    top: core.top.name,
    scheme: core.scheme.name,
    seed,
    stalls,
    held,
    without: setBits(faultMap),
    netlist: synthesizer ?? null,
    lutInputs: dut.lutInputs ?? null,
    ...method,
    outcomes: tally.outcomes,
    sensitivity: sensitivity(method.bits, tally.outcomes),
    effective: effectiveTrials(evidence),
    saturation,
    intervals: method.exhaustive ? null : mapValues(tally.outcomes, (hits) => confidenceInterval(hits, method.trials)),
    byGroup: Object.fromEntries(sortedEntries(tally.byGroup)),
    byModule: sortedEntries(tally.byModule).map(([module, outcomes]) => {
      const bits = known(modules, module).reduce((total, { width, words }) => total + width * words, 0);
      return { module, bits, outcomes, sensitivity: sensitivity(bits, outcomes) };
    }),
    byPe: sortedEntries(tally.byPe).map(([site, outcomes]) => ({ site: site.split(',').map(Number), outcomes })),
    byNaming: tally.byNaming,
    ...(program && { answers: answersOf(program, tally) }),
    latency: spreadOf(tally.latencies),
    silentErrorBits: spreadOf(tally.silentErrorBits),
    guarantee: core.guarantee ?? null,
    covered: tally.covered,
    broken: tally.broken,
    warnings,
    passed: tally.broken === 0 && !(strict && warnings.length > 0),
    breaches: tally.breaches.map(replayable),
    escapes: tally.escapes.map(replayable),
  };
}
