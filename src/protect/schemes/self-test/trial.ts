import { at, count, get, known, mapValues, prefixed, Random, type Dictionary } from '../../../base/index.js';
import { capability } from '../../../design/index.js';
import {
  aroundCells,
  concat,
  driversOf,
  gated,
  modulesUnder,
  netsOf,
  Patch,
  select,
  Simulator,
  typesOf,
  Value,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { stemOf } from '../../../hdl/nodes/index.js';
import { Part, signal } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';
import { accumulatorsOf } from './cones.js';
import { bitsFed, packed, patternsFor, type Patterns, type Taps } from './patterns.js';
import { BIST, patternWire, responseWire } from './signals.js';
import { folded, seedFor } from './signature.js';

export interface PeTrial {
  /** The PE with a test point on each accumulator, so that BIST patterns reach its high bits. */
  readonly pe: Module;
  /** Its inputs in each cycle. In the first `settling` they bring it to a known state. */
  readonly stimuli: readonly Dictionary<bigint>[];
  readonly settling: number;
  /** The signature register's seed. */
  readonly seed: number;
}

/** The test of each kind of PE. */
export const PE_TRIALS = capability<readonly (PeTrial & { readonly sites: readonly Point[] })[]>('it has no self-test');

export interface Trials {
  readonly patterns: Patterns;
  readonly settling: number;
  /** Keyed by the PE's original module. */
  readonly kinds: ReadonlyMap<Module, PeTrial>;
}

const TEST_POINT = 'test_point';
/** Other states from which a PE must come to the same responses, and the cycles that are compared. */
const [SCRAMBLES, COMPARED] = [3, 16];

function withTestPoints(pe: Module): Module {
  const patch = new Patch(pe);
  for (const register of accumulatorsOf(pe)) {
    const point = { ...signal(`:${TEST_POINT} ${stemOf(register.name)}`, register.type), kind: TEST_POINT };
    patch.feed(register, new Value(register.next).xor(patch.read(point)));
  }
  return patch.finish();
}

/** The PE with its outputs as a tester gets them. */
function observed(pe: Module): Module {
  const m = new Part('observed');
  const { outputs } = m.instance('pe', pe).linkAll((port) => m.read(port));
  return m.finish({ response: folded(Object.values(outputs)) });
}

function responsesTo(pe: Module, stimuli: readonly Dictionary<bigint>[]): number[] {
  const simulator = new Simulator(observed(pe));
  simulator.cycle({}, { reset: true });
  return stimuli.map((inputs) => Number(simulator.cycle(inputs).response));
}

function trialOf(pe: Module, patterns: Patterns, settling: number, cycles: number): PeTrial | undefined {
  const [bits, taps, random] = [bitsFed(patterns, cycles), known(patterns.taps, pe), new Random(1)];
  const stimuli = [
    ...count(settling).map(() => mapValues(taps, (places) => packed(places.map(() => 1)))),
    ...count(cycles).map((cycle) => mapValues(taps, (places) => packed(places.map((tap) => at(bits, cycle + tap))))),
  ];
  const responses = responsesTo(pe, stimuli).slice(settling);
  const forgets = count(SCRAMBLES).every(() => {
    const noise = count(COMPARED).map(() => mapValues(taps, ({ length }) => random.bits(length)));
    const after = responsesTo(pe, [...noise, ...stimuli.slice(0, settling + COMPARED)]).slice(COMPARED + settling);
    return after.every((response, cycle) => response === responses[cycle]);
  });
  return forgets ? { pe, stimuli, settling, seed: seedFor(responses) } : undefined;
}

function registersUnder({ registers, instances }: Module): number {
  return instances.reduce((total, { module }) => total + registersUnder(module), registers.length);
}

export function planTrials(given: readonly Module[], cycles: number): Trials | string {
  if (given.some((pe) => modulesUnder(pe).some(({ memories }) => memories.length > 0)))
    return 'its PEs have memories, which random patterns would not fill';
  const testable = given.map(withTestPoints);
  const patterns = patternsFor(testable);
  if (!patterns) return 'its PEs have more input bits than the longest LFSR can feed independently';
  const settling = 2 + Math.max(...testable.map(registersUnder));
  const kinds = new Map<Module, PeTrial>();
  for (const [position, pe] of testable.entries()) {
    const trial = trialOf(pe, patterns, settling, cycles);
    if (!trial) return 'its PEs have state that their inputs cannot set';
    kinds.set(at(given, position), trial);
  }
  return { patterns, settling, kinds };
}

function probeFor(pe: Module, taps: Taps, length: number): Module {
  const m = new Part(`${pe.name}_probe`, 'Gives a PE the patterns while it is tested, and folds its outputs.');
  const [line, tests] = [m.read(patternWire(length)), m.read(BIST.tests)];
  const inputs = pe.inputs.map(({ key, type, kind }): [string, Value] => {
    const places = get(taps, key);
    const isRun = at(places, places.length - 1) - at(places, 0) === places.length - 1;
    const bits = isRun
      ? line.bits(at(places, places.length - 1), at(places, 0))
      : concat(places.map((tap) => line.bit(tap)));
    const pattern = bits.as(type);
    return [
      `pe ${key}`,
      kind === TEST_POINT ? gated(pattern, tests) : select(tests, pattern, m.input(`work ${key}`, type)),
    ];
  });
  const response = folded(pe.outputs.map(({ key, type }) => m.input(`result ${key}`, type)));
  return m.finish({ ...Object.fromEntries(inputs), response });
}

/** The engine with a probe beside each PE. */
export function probed(engine: Module, { patterns, kinds }: Trials): Module {
  const probes = new Map(
    [...kinds].map(([kind, { pe }]) => [kind, probeFor(pe, known(patterns.taps, pe), patterns.length)]),
  );
  return aroundCells(engine, (patch, cells) => {
    for (const cell of cells) {
      const probe = patch.declare(`probe_${cell.site.join('_')}`, known(probes, cell.module));
      const [{ pe }, nets] = [known(kinds, cell.module), netsOf(probe)];
      patch.connect(probe, {
        ...Object.fromEntries([patternWire(patterns.length), BIST.tests].map((wire) => [wire.key, patch.read(wire)])),
        ...prefixed('work', driversOf(cell)),
        ...prefixed('result', netsOf(cell)),
      });
      patch.connect(
        { ...cell, module: pe },
        mapValues(typesOf(pe.inputs), (_, key) => get(nets, `pe ${key}`)),
      );
      patch.drive(responseWire(cell.site), get(nets, 'response'));
    }
  });
}
