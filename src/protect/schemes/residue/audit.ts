import { at, count } from '../../../base/index.js';
import { AUDIT_STAGES } from '../../../design/index.js';
import { anyOf, bitsFor, bool, HIGH, makeType, pairUp } from '../../../hdl/index.js';
import type { Bit, Module, Range, Type, Value } from '../../../hdl/index.js';
import { scaled } from '../../../hdl/nodes/index.js';
import { Part, signal, type Monitor, type Signal } from '../../../hdl/signals/index.js';
import type { Stream } from '../../../kernel/index.js';
import { carry, Collector, collectorPart, type StreamingShell } from '../../../shell/index.js';
import { ADDER_LEVELS, stagedTree } from '../../codes/adder-tree.js';
import type { ExactSum } from '../../codes/exact-sum.js';
import { checkStream, laneGroups, type CheckColumn } from '../../passes/columns/column.js';
import type { Modulus, Residue } from '../../codes/modulus.js';
import { oddOf } from './operand-parity.js';

const TOP_BITS = 4;

function topBitsOf({ width }: Type): number {
  return Math.min(TOP_BITS, width);
}

/**
 * A flip adds a power of two to a sum, but if the sum then wraps, the error can be a multiple of the modulus. So the
 * top bits of each result are checked too. That finds every wrap if they leave a quarter of their values unused.
 */
export function showsWraps(type: Type, range: Range): boolean {
  const { min, max } = scaled(range, topBitsOf(type) - type.width);
  return 4n * (max - min + 1n) <= 3n << BigInt(topBitsOf(type));
}

function isOutside(lane: Value, range: Range): Bit {
  const { width, signed } = lane.type;
  const kept = topBitsOf(lane.type);
  const [top, { min, max }] = [
    lane.bits(width - 1, width - kept).as(makeType(kept, signed)),
    scaled(range, kept - width),
  ];
  return top.lt(min).or(top.gt(max));
}

function wideLane({ name, type }: Stream, lane: number): Signal {
  return signal(`${name}:lane_${lane}`, type);
}

/** A collector of the sums as the PEs have them, which it shows to the audit as well as to the port. */
export function wideCollector(shell: StreamingShell, { stream }: ExactSum): Module {
  const m = collectorPart(stream);
  const collector = new Collector(m, shell, stream);
  const lanes = collector.lanes();
  lanes.forEach((value, lane) => m.drive(wideLane(stream, lane), value));
  return collector.finish(lanes);
}

/** Whether some residues failed to add up to zero in a cycle when `valid` was high. It runs on through any stall. */
export function residueMismatch(m: Part, modulus: Modulus, residues: readonly Residue[], valid: Bit): Bit {
  const steps = bitsFor(residues.length) + modulus.foldsFor(residues.reduce((total, { max }) => total + max, 0n));
  const perStage = Math.max(ADDER_LEVELS, Math.ceil(steps / AUDIT_STAGES));
  let [terms, counts] = [residues, valid];
  for (const step of count(steps)) {
    if (step > 0 && step % perStage === 0) {
      terms = terms.map((term, index) => modulus.store(m, `level_${step}_${index}`, term, HIGH));
      counts = m.register(`level_${step}_valid`, bool).set(counts);
    }
    terms = terms.length > 1 ? pairUp(terms, (left, right) => modulus.add(left, right)) : [modulus.fold(at(terms, 0))];
  }
  return counts.and(modulus.isZero(at(terms, 0)).not());
}

interface AuditOptions {
  readonly modulus: Modulus;
  readonly monitor: Monitor;
  /** Whether the results bring the parity of their operands. */
  readonly withParity: boolean;
}

/** Compares an output with the check column at the port itself, so that no register is left after the check. */
export function residueAudit(
  shell: StreamingShell,
  column: CheckColumn,
  { stream, range }: ExactSum,
  { modulus, monitor, withParity }: AuditOptions,
): Module {
  const name = `${stream.name}_audit`;
  const m = new Part(name, `Checks the residue of the sum of the lanes of ${stream.name}.`);
  const [sound, collector] = [shell.ofOutput(m, stream, 'sound'), new Collector(m, shell, stream)];
  const probe = monitor.probe(m, name);
  const checks = collector.lanes(checkStream(column, stream), column.topology).map((check) => probe.blank(check));
  const [odds, checkOdds] = withParity
    ? [collector.results(oddOf(stream)), collector.results(oddOf(stream), column.topology)]
    : [];

  const alarms = laneGroups(column, stream).flatMap(({ lanes }, row) => {
    const values = lanes
      .map(({ lane }) => m.read(wideLane(stream, lane)))
      .map((value, term) => (term === 0 ? probe.walked(value) : probe.blank(value)));
    const residues = [...values.map((value) => modulus.of(value)), modulus.negate(modulus.of(at(checks, row)))];
    const wrong = residueMismatch(m, modulus, residues, probe.due(sound));
    if (!odds || !checkOdds) return [wrong];
    const to = collector.stage;
    const parity = stagedTree(
      [...lanes.map(({ lane }) => at(odds, lane)), at(checkOdds, row)],
      { to, levels: ADDER_LEVELS },
      (left, right) => left.xor(right),
      (partial, _, stage) => carry(m, 'odd', partial, stage - 1, stage, collector.move),
    );
    const strays = [
      probe.walked(collector.commit('odd', parity, to)).as(bool),
      ...values.map((value) => isOutside(value, range)),
    ];
    return [wrong, m.register('stray', bool).set(probe.due(sound).and(anyOf(strays)))];
  });
  monitor.check(m, name, alarms);
  return m.finish();
}
