import { count, get, groupBy } from '../../base/collections.js';
import { testOrder } from '../../diagnosis/order.js';
import type { OrderStep } from '../../diagnosis/order.js';
import { Part } from '../../hdl/assemble.js';
import { allOf, anyOf, gated, LOW, orTree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { concat, constant, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { FAULT_MAP } from '../fault-map.js';
import type { Candidate, Cues, Decision, Examination } from './examination.js';
import { EXAM, responseKey } from './keys.js';
import { SIGNATURE, tester } from './signature.js';
import { linkStrobes } from './testers.js';

/** A bit for each PE, high for the one whose turn it is. */
const TURN = 'exam:turn';

function sharedTester(candidates: readonly Candidate[]): Module {
  const m = new Part('testers', { role: 'checker', about: 'One tester takes the PEs in turn.' });
  const turn = m.read(TURN, uint(candidates.length));
  const chosen = (valueOf: (candidate: Candidate) => Value): Value =>
    orTree(candidates.map((candidate, unit) => gated(valueOf(candidate), turn.bit(unit))));
  const instance = linkStrobes(m, m.instance('tester', tester(1)));
  instance.link({
    seed: chosen(({ seed }) => constant(seed, SIGNATURE)),
    response: chosen(({ site }) => m.read(responseKey(site), SIGNATURE)),
    peer_0: get(instance.outputs, 'signature'),
  });
  return m.finish({ [EXAM.results]: get(instance.outputs, 'fails') });
}

function searching(m: Part, steps: readonly OrderStep[], units: number, needed: number, cues: Cues): Decision {
  const { begins, concludes } = cues;
  const fails = m.flag(EXAM.results);
  const tally = (name: string, most: number, counts: Bit): Value => {
    const counter = m.register(name, uint(bitsFor(most + 1)));
    return counter.set(select(begins, 0, counter.add(1).wrap(counter.type)), {
      when: begins.or(concludes.and(counts)),
    });
  };
  const [passes, failures] = [tally('passes', needed, fails.not()), tally('failures', units - needed + 1, fails)];
  const afterPass = m.register('after_pass', bool).set(begins.or(fails.not()), { when: begins.or(concludes) });
  const isAt = (step: OrderStep): Bit =>
    allOf([passes.eq(step.passes), failures.eq(step.failures), step.afterPass ? afterPass : afterPass.not()]);
  const byUnit = groupBy(steps, ({ unit }) => unit);
  const table = concat(count(units).map((unit) => anyOf((byUnit.get(unit) ?? []).map(isAt))));
  const turn = m.register('turn', table.type).set(table);
  const marks = (name: string, counts: Bit): Value => {
    const marked = m.register(name, table.type);
    return marked.set(gated(marked.or(turn), begins.not()), { when: begins.or(concludes.and(counts)) });
  };
  const [passed, failed] = [marks('passed', fails.not()), marks('faulty_pes', fails)];
  const [succeeds, lost] = [passes.eq(needed), failures.gt(units - needed)];
  return {
    done: m.register('counted', bool).set(concludes),
    again: succeeds.or(lost).not(),
    lost,
    // A PE that was never reached is not known to be good.
    map: needed < units ? select(succeeds, passed.not(), m.read(FAULT_MAP.shown, table.type)) : undefined,
    mends: needed < units ? succeeds.and(failed.any()) : LOW,
    ports: { faulty_pes: failed, [TURN]: turn },
  };
}

/** One trusted tester stops as soon as it has found enough good PEs, or too many others. */
export function inOrder(candidates: readonly Candidate[], needed: number, survival: readonly number[]): Examination {
  const { steps } = testOrder({ needed, survival });
  return {
    positions: candidates.map(({ site }) => site),
    testers: () => sharedTester(candidates),
    results: 1,
    soundRounds: needed,
    mostRounds: candidates.length,
    thinking: 0,
    decide: (m, cues) => searching(m, steps, candidates.length, needed, cues),
  };
}
