import * as scenarios from './scenarios.js';
import { Random, type Dictionary } from '../../base/index.js';
import { jobCost, type StreamProtocol } from '../../design/index.js';
import { constantsLoad, registerTest } from '../registers/accesses.js';
import { busCase, busTraffic } from '../registers/as-streams.js';
import { Jobs, OverBudget, type Budget } from './jobs.js';
import { fullRate, type Scenario, type ScenarioContext } from './scenarios.js';
import type { TestCase } from './test-case.js';

// Packets as long as the array is deep would make the golden model's work grow faster than the array.
const MAX_TYPICAL = 32;
const TYPICAL_POINTS = 2 ** 17;
// A few seconds' work. Only a core of thousands of PEs, or of millions of points, needs more.
const BUDGET: Budget = { points: 2 ** 24, values: 2 ** 22 };

/** By what they try, and with the most telling first, since a large core may not get to the end. */
const SCENARIOS: Dictionary<Scenario> = {
  'full rate': scenarios.fullRate,
  stalls: scenarios.stalled('some_stalls', 0.25),
  resets: scenarios.resets,
  'extreme values': scenarios.extremes,
  'malformed packets': scenarios.malformed,
  'broken images': scenarios.brokenImages,
  'singular and overflowing matrices': scenarios.hardNumbers,
  'kept inputs': scenarios.kept,
  'accumulated sums': scenarios.sums,
  'rounding thresholds': scenarios.roundingThresholds,
  'long stalls': scenarios.longStalls,
  'full buffers': scenarios.fullBuffers,
  'small pivots': scenarios.smallPivots,
  'producers that wait': scenarios.producersInSequence,
  'packets that end within a beat': scenarios.cutShort,
  'other magnitudes': scenarios.otherMagnitudes,
  'float corners': scenarios.floatCorners,
  'one-beat packets': scenarios.oneBeatPackets,
  'many stalls': scenarios.stalled('many_stalls', 0.7),
  'late rows': scenarios.lateRows,
};

/** Each run of test cases has constants of its own, which a reset clears. */
function withConstants({ layout, registers }: StreamProtocol, { constants }: Jobs, testCases: TestCase[]): TestCase[] {
  if (!registers || !layout.constants) return testCases;
  const load = busTraffic(registers, constantsLoad(registers, layout, constants));
  return testCases.flatMap((testCase, place) =>
    place === 0 || testCase.reset > 0
      ? [busCase('constants', load, testCase.reset), { ...testCase, reset: 0 }]
      : testCase,
  );
}

function registerCases({ registers }: StreamProtocol, jobs: Jobs, random: Random): TestCase[] {
  if (!registers) return [];
  return registerTest(registers, random).map((accesses, place) =>
    place === 0
      ? busCase('registers', jobs.stalled(busTraffic(registers, accesses), 0.4), 3)
      : busCase('registers_cleared', busTraffic(registers, accesses)),
  );
}

/** Everything that the stream contract promises, as test cases for the testbench, and what the budget left out. */
export function contractTestCases(
  protocol: StreamProtocol,
  seed: number,
  isFull: boolean,
): { testCases: TestCase[]; leftOut: string[] } {
  const { layout } = protocol;
  const random = new Random(seed);
  const jobs = new Jobs(protocol, random);
  const { legal, rows } = jobs;
  const context: ScenarioContext = {
    layout,
    random,
    jobs,
    isDelicate: protocol.sample !== undefined,
    hasStage: protocol.stages !== undefined,
    legal,
    rows,
    typical: Math.max(1, Math.min(rows, MAX_TYPICAL, Math.floor(TYPICAL_POINTS / jobCost(protocol, 1)))),
  };
  const [testCases, leftOut] = [registerCases(protocol, jobs, random), new Array<string>()];
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    try {
      jobs.drawConstants();
      testCases.push(...withConstants(protocol, jobs, scenario(context)));
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      leftOut.push(name);
    }
    // The first is played whatever it costs.
    if (scenario === fullRate && !isFull) jobs.budget = { ...BUDGET };
  }
  return { testCases, leftOut };
}
