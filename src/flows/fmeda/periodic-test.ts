// The test that the manual asks of software, as a workload: fire a checker, wait, read the alarm, clear it, read again.
import { CheckError, count, itemAt, type Dictionary } from '../../base/index.js';
import { ERROR_CLEAR, MONITOR_PORTS, type MonitorLegend } from '../../design/index.js';
import { cycleWorkload, type Workload } from '../../emit/index.js';
import { simulatorFor, stimulusOf } from '../../fault-sim/index.js';
import { tableOf, type Cell } from '../../netlist/index.js';
import { netlistOf, type Dut } from '../inject/dut.js';
import { note, type Listed } from './fault-list.js';
import { tryAll, type Bench } from './workloads.js';

const ALARM_CYCLES = 8;

interface Step {
  readonly commands: Dictionary<bigint>;
  /** Whether just one of `error` and `corrected` must be up, if they are read. */
  readonly alarm?: boolean;
}

function stepsOf({ firings }: MonitorLegend): Step[] {
  const waiting = count(ALARM_CYCLES - 1).map(() => ({ commands: {} }));
  const once = (bit: number): Step[] => [
    { commands: { [MONITOR_PORTS.test.key]: 1n << BigInt(bit) }, alarm: false },
    ...waiting,
    { commands: {}, alarm: true },
    ...waiting,
    { commands: { [ERROR_CLEAR.key]: 1n } },
  ];
  const quiet = { commands: {}, alarm: false };
  // It starts with a quiet cycle, since a part may leave reset a cycle after the core.
  return [quiet, ...firings.flatMap((times, bit) => count(times).flatMap(() => once(bit))), quiet];
}

/** A core with streams is idle, as between jobs. A circuit goes on with its stimulus, since zeros may be no valid input. */
function meanwhile({ core, seed, workload }: Dut, cycles: number): Workload {
  const { protocol } = core.blueprint;
  if (protocol.kind === 'cycles') return cycleWorkload({ ...protocol, cycles }, seed);
  return { ...workload, played: { ...workload.played, streams: [], system: undefined } };
}

/** Notes the faults with which the test fails, and gives its length in cycles. */
export async function runPeriodicTest(
  bench: Bench,
  monitor: MonitorLegend,
  faults: readonly Listed[],
  folder: string,
): Promise<number> {
  const [{ dut }, steps] = [bench, stepsOf(monitor)];
  const netlist = netlistOf(dut);
  const inWork = stimulusOf(
    netlist,
    { ...dut, workload: meanwhile(dut, steps.length) },
    steps.map(({ commands }) => commands),
  );
  const [inputs, table] = [[inWork.error, inWork.corrected], tableOf(2, (error, corrected) => error !== corrected)];
  const alarm: Cell = { pins: [], inputs, output: netlist.nets, table, isFlipFlop: false, scope: '' };
  const simulator = await simulatorFor(
    { ...netlist, nets: netlist.nets + 1, cells: [...netlist.cells, alarm] },
    folder,
  );
  const readings = [undefined, ...steps.map((step) => step.alarm)];
  const rows = readings.map((reading) => ({ bits: BigInt(reading ?? false), note: Number(reading !== undefined) }));
  // With no alarm to excuse it, a wrong reading is a wrong beat.
  const run = await simulator({
    ...inWork,
    expected: { nets: [alarm.output], rows },
    cycles: steps.length,
    error: 0,
    named: [],
  });

  if (itemAt(await run([[]], steps.length), 0).wrong)
    throw new CheckError('the netlist fails its periodic test with no fault injected.');
  let done = 0;
  await tryAll(
    bench,
    (trials) => run(trials, steps.length, true),
    faults,
    () => [0],
    (fault, cycle, { wrong }) => {
      if (done++ % 1024 === 0) bench.onProgress?.('Running the periodic test', done, faults.length);
      if (wrong) note(fault, 'test', 0, cycle);
    },
  );
  return steps.length;
}
