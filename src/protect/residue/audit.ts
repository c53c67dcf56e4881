import type { Monitor } from '../../array/alarms.js';
import type { Floorplan } from '../../array/floorplan.js';
import { outputStage } from '../../array/floorplan.js';
import { collectorPart, Outlet } from '../../array/shell/collector.js';
import { carry, Strobes } from '../../array/shell/strobes.js';
import { at, count } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf, HIGH, pairUp } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { scaled } from '../../hdl/range.js';
import { bitsFor, bool, makeType } from '../../hdl/type.js';
import type { Range, Type } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { checkStream, laneGroups } from '../columns/column.js';
import type { CheckColumn } from '../columns/column.js';
import { ADDER_LEVELS } from '../columns/encoder.js';
import { stagedTree } from '../columns/staged.js';
import type { ExactSum } from '../columns/widen.js';
import { AUDIT_STAGES } from '../guarantees.js';
import type { Modulus, Residue } from './modulus.js';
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

function laneName({ name }: Stream, lane: number): string {
  return `${name}:lane_${lane}`;
}

/** A collector of the sums as the PEs have them, which it shows to the audit as well as to the port. */
export function wideCollector(outer: Floorplan, stream: Stream, { stream: carried }: ExactSum): Module {
  const m = collectorPart(stream);
  const outlet = new Outlet(m, outer, stream);
  const lanes = outlet.lanes(carried);
  return m.finish({
    ...outlet.port(lanes),
    ...Object.fromEntries(lanes.map((value, lane) => [laneName(stream, lane), value])),
  });
}

/** Whether some residues failed to add up to zero in a cycle when `valid` was high. It runs on through any stall. */
export function mismatch(m: Part, modulus: Modulus, residues: readonly Residue[], valid: Bit): Bit {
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

export interface AuditOptions {
  readonly modulus: Modulus;
  readonly monitor: Monitor;
  /** Whether the results bring the parity of their operands. */
  readonly withParity: boolean;
}

/** Compares an output with the check column at the port itself, so that no register is left after the check. */
export function audit(
  column: CheckColumn,
  { stream, range }: ExactSum,
  { modulus, monitor, withParity }: AuditOptions,
): Module {
  const { array, plan } = column;
  const name = `${stream.name}_audit`;
  const m = new Part(name, { about: `Checks the residue of the sum of the lanes of ${stream.name}.` });
  const sound = new Strobes(m, array).stream('sound', stream);
  const [real, beside] = [new Outlet(m, array, stream), new Outlet(m, plan, stream)];
  const checks = beside.lanes(checkStream(column, stream));
  const [odds, checkOdds] = withParity ? [real.results(oddOf(stream)), beside.results(oddOf(stream))] : [];

  const alarms = laneGroups(column, stream).flatMap(({ lanes }, row) => {
    const values = lanes.map(({ lane }) => m.read(laneName(stream, lane), stream.type));
    const residues = [...values.map((value) => modulus.of(value)), modulus.negate(modulus.of(at(checks, row)))];
    const wrong = mismatch(m, modulus, residues, sound);
    if (!odds || !checkOdds) return [wrong];
    const to = outputStage(array, stream);
    const parity = stagedTree(
      [...lanes.map(({ lane }) => at(odds, lane)), at(checkOdds, row)].map(({ value, stage }) => ({
        item: value,
        stage,
      })),
      { to, levels: ADDER_LEVELS },
      (left, right) => left.xor(right),
      (partial, _, stage) => carry(m, 'odd', partial, stage - 1, stage, real.move),
    );
    const strays = [real.commit('odd', parity, to).as(bool), ...values.map((value) => isOutside(value, range))];
    return [wrong, m.register('stray', bool).set(sound.and(anyOf(strays)))];
  });
  return m.finish({
    [monitor.key('fault', name)]: m.register('alarm', bool).set(anyOf([...alarms, monitor.test(m, name)])),
  });
}
