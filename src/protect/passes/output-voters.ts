import { at, cached, get, known } from '../../base/index.js';
import { confirmed } from '../../checkers/index.js';
import { anyOf, bool, HIGH, LOW, module, preserved, select, uint, Value } from '../../hdl/index.js';
import type { Bit, Builder, Module } from '../../hdl/index.js';
import { isReport, type Monitor } from '../../hdl/signals/index.js';
import { majority } from '../codes/voters.js';
import { asBits } from './register-cell.js';

const VOTERS = new Map<number, Module>();

/** Kept apart, so that everything reads the one net that is checked, and the check is not optimised away. */
function voter(width: number): Module {
  const type = uint(width);
  return cached(VOTERS, width, () =>
    preserved(
      module(`voter_${width}`, { x: type, y: type, z: type }, ({ x, y, z }) => ({ voted: majority([x, y, z]) }), {
        about: 'The majority of three words, bit by bit.',
      }),
    ),
  );
}

/** A copy's value as voters see it. A test inverts one copy at a time, which sound voters hide. */
export function shownTo(value: Value, isInverted: Bit): Value {
  return isInverted.node.kind === 'constant'
    ? value
    : select(isInverted, asBits(value).not(), asBits(value)).as(value.type);
}

export interface Vote {
  /** The module whose outputs are voted on, and what each of its three copies gives for one. */
  readonly original: Module;
  readonly copiesOf: (port: Module['outputs'][number]) => readonly Value[];
  /** For each copy, whether a test inverts it. */
  readonly inverted: Value;
}

/**
 * Drives a module's outputs with the vote of its copies. Nothing outvotes these last voters, so each is checked: where
 * two copies agree, it must give their value, or a fault is raised. Gives the bit that a test of the check raises in place of the fault.
 */
export function driveVoted(
  m: Builder,
  { original, copiesOf, inverted }: Vote,
  monitor: Monitor,
  location: string,
): Bit {
  const voted = new Map<string, Value>();
  for (const port of original.outputs) {
    const { key, type, value } = port;
    const shown = (copy: number): Value => asBits(shownTo(at(copiesOf(port), copy), inverted.bit(copy)));
    const vote = (): Value =>
      get(
        m.instance(`${key}_voter`, voter(type.width)).link({ x: shown(0), y: shown(1), z: shown(2) }).outputs,
        'voted',
      );
    voted.set(key, value.kind === 'constant' ? new Value(value) : vote().as(type));
    m.drive(port, known(voted, key));
  }

  const probe = monitor.probe(m, location);
  const checks = original.outputs
    .filter((port) => !isReport(port) && port.value.kind !== 'constant')
    .map((port) => {
      const due = port.qualifier ? known(voted, port.qualifier.key).as(bool) : HIGH;
      const [x, y, vote] = [...copiesOf(port).slice(0, 2), known(voted, port.key)].map((value) =>
        probe.blankIfIdle(asBits(value), due),
      ) as [Value, Value, Value];
      const points = probe.points(port.type.width);
      const outvotes = (probe.isOn ? vote.xor(points) : vote).xor(x).and(x.xor(y).not());
      return { isWrong: probe.due(due).and(outvotes.any()), isTested: points.any() };
    });
  if (checks.length === 0) return LOW;
  const isWrong = anyOf(checks.map((check) => check.isWrong)).named('voter_is_wrong');
  const isTested = probe.isOn ? anyOf(checks.map((check) => check.isTested)) : LOW;
  // A finding for each port, since the path through two voters leaves no time to merge them.
  const failures = checks.map((check) => check.isWrong.and(isTested.not()));
  monitor.raise(m, 'fault', location, confirmed(m, 'voter_failed', failures));
  return isWrong.and(isTested);
}
