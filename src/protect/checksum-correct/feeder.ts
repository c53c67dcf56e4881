import type { Monitor } from '../../array/alarms.js';
import { laneCells, laneInlets, laneKey } from '../../array/floorplan.js';
import type { Cell } from '../../array/floorplan.js';
import { inputRegister, portLanes, skewed } from '../../array/shell/feeder.js';
import { Strobes } from '../../array/shell/strobes.js';
import { at, known } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { uint } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import type { CheckColumn } from '../columns/column.js';
import { Hamming } from '../hamming.js';
import { report } from '../report.js';

/** For each lane, the cells that take it: those of the check columns too, if the columns share it. */
function inletsOf(columns: readonly CheckColumn[], stream: Stream): Cell[][] {
  const { array, axis } = at(columns, 0);
  const checks = stream.along === axis ? columns.map(({ plan }) => laneCells(plan, stream)) : [];
  return laneInlets(array, stream).map((cells, lane) => [...cells, ...checks.map((column) => at(column, lane))]);
}

/** The last stage at which the feeder has any lane of a stream. */
export function lastFedStage(columns: readonly CheckColumn[], stream: Stream): number {
  return inletsOf(columns, stream).reduce((last, cells) => Math.max(last, at(cells, cells.length - 1).offset), 0);
}

/**
 * A feeder whose registers hold code words. Until an operand is a PE's own, a flip in it would spoil several columns
 * alike, the check columns among them. So it is coded at the port, and corrected wherever it leaves the delay line.
 */
export function codedFeeder(columns: readonly CheckColumn[], stream: Stream, monitor: Monitor): Module {
  const { array } = at(columns, 0);
  const name = `${stream.name}_feeder`;
  const m = new Part(name, { role: 'skew', about: `Codes, registers, skews and corrects ${stream.name}.` });
  const { move } = new Strobes(m, array);
  const valid = m.read(`${stream.name}:valid`, uint(lastFedStage(columns, stream) + 1));
  const [code, lanes, register] = [
    new Hamming(stream.type),
    portLanes(m, array, stream),
    inputRegister(m, array, stream),
  ];
  const findings = { fixed: new Array<Bit>(), failed: new Array<Bit>() };

  const fed = inletsOf(columns, stream).flatMap((cells, lane) => {
    const label = `lane_${lane}`;
    const words = skewed(m, label, register(label, code.encode(m, label, at(lanes, lane))), cells, move);
    // A flip stays in the line, so its end sees them all.
    const [end, atEnd] = [at(words, words.length - 1), valid.bit(at(cells, cells.length - 1).offset)];
    const { value, fixed, failed } = code.decode(m, label, end);
    findings.fixed.push(atEnd.and(fixed));
    findings.failed.push(atEnd.and(failed));
    const values = new Map(
      [...new Set(words)].map((word) => [word, word === end ? value : code.correct(m, label, word)]),
    );
    return cells.map((cell, position): [string, Value] => [laneKey(stream, cell), known(values, at(words, position))]);
  });
  return m.finish({ ...Object.fromEntries(fed), ...report(m, monitor, name, findings) });
}
