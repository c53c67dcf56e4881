import type { Blueprint, Guarantee } from '../../array/blueprint.js';
import { STATUS_PORTS } from '../../array/core.js';
import { outputKeys } from '../../array/layout.js';
import type { PacketLayout } from '../../array/layout.js';
import { known } from '../../base/collections.js';
import { parameter } from '../../base/parameters.js';
import type { Settings } from '../../base/parameters.js';
import { plural, quote } from '../../base/words.js';
import { POLICIES } from '../../diagnosis/replacement.js';
import { assembleRing } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { inputsOf } from '../../kernel/kernel.js';
import { built, hasStreams } from '../cells.js';
import type { Built } from '../cells.js';
import { FAULT_MAP } from '../fault-map.js';
import { innerKey } from '../inner-key.js';
import { defineScheme } from '../scheme.js';
import { byNeighbours } from './by-neighbours.js';
import type { Candidate, Examination } from './examination.js';
import { GRAPHS } from './graphs.js';
import { inOrder } from './in-order.js';
import { generator } from './patterns.js';
import { cyclesOf, proctor } from './proctor.js';
import type { Schedule } from './proctor.js';
import { planTrials, probed } from './trial.js';
import type { Trials } from './trial.js';

const PARAMETERS = {
  patterns: parameter.integer({
    min: 16,
    max: 2 ** 16,
    default: 1024,
    about: 'Cycles of patterns in one test of a PE',
  }),
  powerUp: parameter.flag({ default: true, about: 'Tests after each reset, and not only when self_test asks' }),
  tester: parameter.choice(['neighbours', 'shared'], {
    default: 'neighbours',
    about: 'Whether the PEs test each other, or one tester takes them in turn until enough have passed',
  }),
  faults: parameter.integer({ min: 1, max: 16, about: 'The most faulty PEs to name: 2, or 1 in a very small array' }),
  decoder: parameter.choice(['pmc', 'bgm'], {
    about: 'By default pmc, in which a faulty tester may say anything. Under bgm it never passes a faulty PE',
  }),
  tests: parameter.choice(GRAPHS, { about: 'Who tests whom; by default the first of these that can name the faults' }),
  spend: parameter.choice(POLICIES, {
    about: 'With module-spares: replaces the PEs that fail the most tests, as by default, or all that fail any',
  }),
  survival: parameter.text({
    about: "For a shared tester: each PE's chance to be good, such as 0.9/0.7/0.8, which sets the order",
  }),
};

type Given = Settings<typeof PARAMETERS>;

function withSharedTester(
  candidates: readonly Candidate[],
  { reserve }: Blueprint,
  given: Given,
): Examination | string {
  const stray = (['faults', 'decoder', 'tests', 'spend'] as const).find((key) => given[key] !== undefined);
  if (stray) return `${stray} is for PEs that test each other, and not for a shared tester`;
  if (reserve && reserve.needed === undefined) return 'a shared tester finds spares only for bypass';
  const survival =
    given.survival
      ?.trim()
      .split(/[\s,/]+/)
      .map(Number) ?? candidates.map(() => 0.5);
  if (survival.length !== candidates.length || survival.some(Number.isNaN))
    return `survival needs a number for each of ${plural(candidates.length, 'PE')}, not ${quote(given.survival)}`;
  return inOrder(candidates, reserve?.needed ?? candidates.length, survival);
}

function examinationOf(
  { blueprint, cells }: Built,
  { kinds }: Trials,
  given: Given,
  soFar?: Guarantee,
): Examination | string {
  const candidates = cells.map(({ site, module }) => ({ site, seed: known(kinds, module).seed }));
  if (given.tester === 'shared') return withSharedTester(candidates, blueprint, given);
  const { reserve } = blueprint;
  if (given.survival !== undefined) return 'survival is for tester=shared';
  if (given.spend && !reserve?.standIns) return 'spend is for module-spares, whose spares take the very place of a PE';
  const survives = soFar?.effect === 'corrects' && soFar.model === 'stuck';
  const wish = { ...given, decoder: given.decoder ?? 'pmc' };
  return byNeighbours(candidates, wish, { reserve, survives, policy: given.spend ?? 'frugal' });
}

function engineOf({ blueprint, engine }: Built, trials: Trials, examination: Examination, schedule: Schedule): Module {
  const { layout } = blueprint.protocol;
  const handshakes = inputsOf(layout).flatMap(({ port }) => [`${port}_tvalid`, `${port}_tready`]);
  const gated: string[] = [...handshakes, FAULT_MAP.load, FAULT_MAP.offered];
  const control = proctor(layout, examination, schedule);
  const members = [
    { module: blueprint.hardening?.logic(control, 'proctor', {}) ?? control },
    { module: generator(trials.patterns) },
    {
      module: probed(engine, trials),
      name: 'core',
      keyOf: (key: string) => (gated.includes(key) ? innerKey(key) : key),
    },
    { module: examination.testers() },
  ];
  const ports = [...outputKeys(layout), ...STATUS_PORTS];
  return assembleRing('tested', members, (key) => ports.includes(key), { about: `${engine.about} It tests itself.` });
}

function timed(
  layout: PacketLayout,
  { soundRounds, mostRounds, thinking }: Examination,
  schedule: Schedule,
): PacketLayout {
  const longest = cyclesOf(schedule, 2 * mostRounds) + thinking;
  const startup = schedule.atPowerUp ? cyclesOf(schedule, soundRounds) : undefined;
  return { ...layout, startup, pause: (layout.pause ?? 0) + longest };
}

function noteOn({ faults, soundRounds }: Examination, schedule: Schedule, { keep }: PacketLayout): string {
  const naming =
    faults === undefined ? 'that failed' : `if there are at most ${faults}, and otherwise undiagnosable may rise`;
  const kept = keep ? ', or once tuser keeps the held inputs for it' : '';
  return (
    `${schedule.atPowerUp ? 'After a reset, and after' : 'After'} a cycle of self_test, self_test_busy is high: the ` +
    `jobs that have begun are finished, and the PEs are tested. That takes a sound core ${cyclesOf(schedule, soundRounds)} ` +
    `cycles at most. Then faulty_pes names the faulty PEs ${naming}. Its bits count the PEs row by row. ` +
    `A job has begun with its first beat on any input${kept}, and the test waits for the rest of it.`
  );
}

export const selfTest = defineScheme({
  name: 'self-test',
  bulk: 8,
  about: 'Tests the PEs with LFSR patterns at power-up or on request, and names the faulty ones. Add it with a plus.',
  layer: 'test',
  parameters: PARAMETERS,
  suits: (blueprint) => hasStreams(blueprint) && !blueprint.steps,
  apply: (plain, given, guarantee) => {
    const found = plain.steps ? "a factorisation's PEs have state that their inputs cannot set" : built(plain);
    if (typeof found === 'string') return { refusal: found };
    const trials = planTrials([...new Set(found.cells.map(({ module }) => module))], given.patterns);
    if (typeof trials === 'string') return { refusal: trials };
    const examination = examinationOf(found, trials, given, guarantee);
    if (typeof examination === 'string') return { refusal: examination };
    const { blueprint } = found;
    const schedule = { settling: trials.settling, patterns: given.patterns, atPowerUp: given.powerUp };
    return {
      guarantee,
      blueprint: {
        ...blueprint,
        protocol: { ...blueprint.protocol, layout: timed(blueprint.protocol.layout, examination, schedule) },
        engine: () => engineOf(found, trials, examination, schedule),
        legends: { ...blueprint.legends, faulty_pes: examination.positions.map((site) => [site]) },
        tests: examination.graph?.tests,
        trials: [...trials.kinds].map(([kind, trial]) => ({
          ...trial,
          sites: found.cells.flatMap(({ module, site }) => (module === kind ? [site] : [])),
        })),
        notes: [...(blueprint.notes ?? []), noteOn(examination, schedule, blueprint.protocol.layout)],
      },
    };
  },
});
