import type { Alarm, Monitor } from '../../array/alarms.js';
import { outputStage } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import { streamLayout } from '../../array/layout.js';
import { collectorPart, Outlet } from '../../array/shell/collector.js';
import { Strobes } from '../../array/shell/strobes.js';
import { at } from '../../base/collections.js';
import { anyOf, gated } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool, uint } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneGroups } from '../columns/column.js';
import type { WeightedColumn } from '../columns/column.js';
import { Hamming } from '../hamming.js';
import { report } from '../report.js';
import { syndromeKey, syndromeType } from './syndrome.js';

/** A value times 1, 2, 3 and so on, with one adder for each odd multiple. */
function multiples(value: Value, most: number): Value[] {
  const found = [value];
  for (let times = 2; times <= most; times++) {
    const multiple = times % 2 === 0 ? at(found, times / 2 - 1).shl(1) : at(found, times - 2).add(value);
    found.push(multiple.wrap(value.type).named(`times_${times}`));
  }
  return found;
}

/**
 * A collector that holds results back until their syndromes are known, and repairs a lane at the port itself. An error
 * e in column j gives the syndromes e and (j + 1) e. A repair takes both the error and the lane's flag, and a failure
 * both syndromes, so no one flip here brings about either. `carried` is the stream as the PEs have it.
 */
export function repairer(
  outer: Floorplan,
  [plain, ranked]: readonly [WeightedColumn, WeightedColumn],
  stream: Stream,
  carried: Stream,
  monitor: Monitor,
): Module {
  const m = collectorPart(stream);
  const outlet = new Outlet(m, outer, stream);
  const sound = new Strobes(m, outer).stream('sound', stream);
  const valid = m.flag(`${streamLayout(outer, stream).port}_tvalid`);
  const commit = (name: string, value: Value): Value => outlet.commit(name, value, outputStage(outer, stream) - 1);
  const commitFlag = (name: string, flag: Bit): Bit => commit(name, flag).as(bool);

  const code = new Hamming(carried.type);
  const words = outlet.results(carried).map(({ value, stage }, lane) => {
    const name = `${stream.name}_${lane}`;
    return code.decode(m, name, outlet.commit(name, code.encode(m, name, value), stage));
  });
  const findings = {
    fixed: [valid.and(anyOf(words.map(({ fixed }) => fixed)))],
    failed: [valid.and(anyOf(words.map(({ failed }) => failed)))],
    located: new Array<Alarm>(),
  };

  const repaired = laneGroups(plain, stream).flatMap(({ lanes }, row) => {
    const read = (column: WeightedColumn): Value =>
      m.read(syndromeKey(column, stream, row), syndromeType(column, stream));
    const [first, second] = [read(plain), read(ranked)];
    const isWrong = first.any().named('is_wrong');
    const error = commit('error', first.wrap(uint(carried.type.width))).as(carried.type);
    const culprits = multiples(first, lanes.length).map((multiple, column) =>
      sound.and(commitFlag(`blames_${column}`, isWrong.and(multiple.eq(second)))).named(`repairs_${column}`),
    );
    const [plainOff, rankedOff] = [commitFlag('plain_off', isWrong), commitFlag('ranked_off', second.any())];
    const unexplained = sound.and(anyOf(culprits).not()).named('unexplained');
    findings.fixed.push(unexplained.and(plainOff.xor(rankedOff)));
    findings.failed.push(unexplained.and(plainOff).and(rankedOff));
    return lanes.map(({ lane }, column) => {
      findings.located.push([monitor.key('corrected', `column_${column}`), at(culprits, column)]);
      return at(words, lane)
        .value.sub(gated(error, at(culprits, column)))
        .wrap(carried.type);
    });
  });
  return m.finish({ ...outlet.port(repaired), ...report(m, monitor, `${stream.name}_repair`, findings) });
}
