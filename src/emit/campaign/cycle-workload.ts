import { get, Random, UsageError } from '../../base/index.js';
import type { CycleProtocol } from '../../design/index.js';
import { cyclesAfterReset, portViews } from '../bench/cycle-bench.js';
import { withBusCycles } from '../registers/as-cycles.js';
import { capacityFor, horizonOf, type Workload } from './workload.js';

// The bench runs on for as long as an alarm may take.
const SPARE_CYCLES = 16;

/** Random inputs, or the circuit's own stimulus. Every cycle's outputs are a beat, so they last as long as a run. */
export function cycleWorkload(circuit: CycleProtocol, seed: number): Workload {
  const protocol = withBusCycles(circuit);
  const cycles = Math.ceil(protocol.cycles / 3);
  const length = horizonOf(cycles) + SPARE_CYCLES;
  const ports = Object.entries({ ...protocol.inputs, ...protocol.outputs });
  const played = cyclesAfterReset(protocol, new Random(seed), length);
  const raised = played.findIndex((values) => get(values, 'error_cause') !== 0n);
  if (raised >= 0)
    throw new UsageError(
      `error is up in cycle ${raised} with no fault. A campaign needs a stimulus that raises nothing.`,
    );
  const words = played.map((values) =>
    ports.reduce((high, [key, { width }]) => (high << BigInt(width)) | BigInt.asUintN(width, get(values, key)), 0n),
  );
  return {
    template: 'cycle-player.v',
    view: {
      ...portViews(protocol),
      wordHigh: ports.reduce((total, [, { width }]) => total + width, 0) - 1,
      lastWord: capacityFor(length) - 1,
      lastLoaded: length - 1,
      cycles,
    },
    registers: ['beat_q'],
    vectors: { 'tb/workload/cycles.hex': `${words.map((word) => word.toString(16)).join('\n')}\n` },
    played: { streams: [], cycles: played, outputs: protocol.outputs, length: cycles },
    limit: cycles,
  };
}
