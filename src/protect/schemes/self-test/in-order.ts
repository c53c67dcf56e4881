import { count, get, groupBy } from '../../../base/index.js';
import { testOrder, type OrderStep } from '../../../diagnosis/index.js';
import {
  allOf,
  anyOf,
  bitsFor,
  bool,
  concat,
  constant,
  gated,
  incremented,
  LOW,
  orTree,
  select,
  uint,
} from '../../../hdl/index.js';
import type { Bit, Module, Value } from '../../../hdl/index.js';
import { Part, signal, type Signal } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';
import { faultMap } from '../../passes/fault-map.js';
import type { Candidate, Decision, Diagnosis, RoundStrobes } from './diagnosis.js';
import { faultyPes, responseWire, testResults } from './signals.js';
import { SIGNATURE, tester } from './signature.js';
import { linkStrobes } from './testers.js';

/** A bit for each PE, high for the one whose turn it is. */
function turnWire(units: number): Signal {
  return signal('bist:turn', uint(units));
}

function sharedTester(candidates: readonly Candidate[]): Module {
  const m = new Part('testers', 'One tester takes the PEs in turn.', 'checker');
  const turn = m.read(turnWire(candidates.length));
  const chosen = (valueOf: (candidate: Candidate) => Value): Value =>
    orTree(candidates.map((candidate, unit) => gated(valueOf(candidate), turn.bit(unit))));
  const instance = linkStrobes(m, m.instance('tester', tester(1)));
  instance.link({
    seed: chosen(({ seed }) => constant(seed, SIGNATURE)),
    response: chosen(({ site }) => m.read(responseWire(site))),
    peer_0: get(instance.outputs, 'signature'),
  });
  m.drive(testResults(1), get(instance.outputs, 'fails'));
  return m.finish();
}

function searching(
  m: Part,
  steps: readonly OrderStep[],
  positions: readonly Point[],
  needed: number,
  strobes: RoundStrobes,
): Decision {
  const { begins, concludes } = strobes;
  const [units, fails] = [positions.length, m.read(testResults(1)).as(bool)];
  const state = m.group(
    'The search: the passes and failures so far, whose turn it is, and which PEs have passed or failed.',
  );
  const tally = (name: string, most: number, counts: Bit): Value => {
    const counter = state.register(name, uint(bitsFor(most + 1)));
    return counter.set(select(begins, 0, incremented(counter)), { when: begins.or(concludes.and(counts)) });
  };
  const [passes, failures] = [tally('passes', needed, fails.not()), tally('failures', units - needed + 1, fails)];
  const afterPass = state.register('after_pass', bool).set(begins.or(fails.not()), { when: begins.or(concludes) });
  const isAt = (step: OrderStep): Bit =>
    allOf([passes.eq(step.passes), failures.eq(step.failures), step.afterPass ? afterPass : afterPass.not()]);
  const byUnit = groupBy(steps, ({ unit }) => unit);
  const table = concat(count(units).map((unit) => anyOf((byUnit.get(unit) ?? []).map(isAt))));
  const turn = state.register('turn', table.type).set(table);
  const marks = (name: string, counts: Bit): Value => {
    const marked = state.register(name, table.type);
    return marked.set(gated(marked.or(turn), begins.not()), { when: begins.or(concludes.and(counts)) });
  };
  const [passed, failed] = [marks('passed', fails.not()), marks('faulty_pes', fails)];
  const [succeeds, lost] = [passes.eq(needed), failures.gt(units - needed)];
  m.drive(faultyPes(positions), failed);
  m.drive(turnWire(units), turn);
  return {
    done: state.register('counted', bool).set(concludes),
    again: succeeds.or(lost).not(),
    lost,
    // A PE that was never reached is not known to be good.
    map: needed < units ? select(succeeds, passed.not(), m.read(faultMap(units))) : undefined,
    mends: needed < units ? succeeds.and(failed.any()) : LOW,
  };
}

/** One trusted tester stops as soon as it has found enough good PEs, or too many others. */
export function inOrder(candidates: readonly Candidate[], needed: number, survival: readonly number[]): Diagnosis {
  const [{ steps }, positions] = [testOrder({ needed, survival }), candidates.map(({ site }) => site)];
  return {
    positions,
    testers: () => sharedTester(candidates),
    results: 1,
    soundRounds: needed,
    mostRounds: candidates.length,
    deciding: 0,
    decide: (m, strobes) => searching(m, steps, positions, needed, strobes),
  };
}
