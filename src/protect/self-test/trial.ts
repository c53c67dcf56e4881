import type { PeTrial } from '../../array/blueprint.js';
import { at, count, get, known, mapValues, prefixed } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { Random } from '../../base/random.js';
import { Part } from '../../hdl/assemble.js';
import { gated } from '../../hdl/logic.js';
import { modulesUnder, typesOf } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { linkByKey } from '../../hdl/parts.js';
import { aroundCells, driversOf, netsOf, Patch } from '../../hdl/patch.js';
import { Simulator } from '../../hdl/simulator.js';
import { bool, uint } from '../../hdl/type.js';
import { concat, select, Value } from '../../hdl/value.js';
import { accumulatorsOf } from './cones.js';
import { EXAM, responseKey } from './keys.js';
import { bitsFed, packed, patternsFor } from './patterns.js';
import type { Patterns, Taps } from './patterns.js';
import { folded, seedFor } from './signature.js';

export interface Trials {
  readonly patterns: Patterns;
  readonly settling: number;
  /** By the PE as the engine has it. */
  readonly kinds: ReadonlyMap<Module, PeTrial>;
}

const STIR = ':stir ';
/** Other states from which a PE must come to the same responses, and the cycles that are compared. */
const [SCRAMBLES, COMPARED] = [3, 16];

function stirred(pe: Module): Module {
  const patch = new Patch(pe);
  for (const register of accumulatorsOf(pe))
    patch.feed(
      register,
      new Value(register.next).xor(patch.read(STIR + register.name.replace(/_q$/, ''), register.type)),
    );
  return patch.finish();
}

/** The PE with its outputs as a tester gets them. */
function observed(pe: Module): Module {
  const m = new Part('observed');
  const outputs = linkByKey(m.instance('pe', pe), pe, m.inputs(typesOf(pe.inputs)));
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
  const testable = given.map(stirred);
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
  const m = new Part(`${pe.name}_probe`, {
    about: 'Gives a PE the patterns while it is tested, and folds its outputs.',
  });
  const [line, tests] = [m.read(EXAM.pattern, uint(length)), m.flag(EXAM.tests)];
  const inputs = pe.inputs.map(({ key, type }): [string, Value] => {
    const places = get(taps, key);
    const isRun = at(places, places.length - 1) - at(places, 0) === places.length - 1;
    const bits = isRun
      ? line.bits(at(places, places.length - 1), at(places, 0))
      : concat(places.map((tap) => line.bit(tap)));
    const pattern = bits.as(type);
    return [
      `pe ${key}`,
      key.startsWith(STIR) ? gated(pattern, tests) : select(tests, pattern, m.read(`work ${key}`, type)),
    ];
  });
  const response = folded(pe.outputs.map(({ key, type }) => m.read(`result ${key}`, type)));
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
        [EXAM.pattern]: patch.read(EXAM.pattern, uint(patterns.length)),
        [EXAM.tests]: patch.read(EXAM.tests, bool),
        ...prefixed('work', driversOf(cell)),
        ...prefixed('result', netsOf(cell)),
      });
      patch.connect(
        { ...cell, module: pe },
        mapValues(typesOf(pe.inputs), (_, key) => get(nets, `pe ${key}`)),
      );
      patch.export(responseKey(cell.site), get(nets, 'response'));
    }
  });
}
