import { keptApart, type Hardening, type SystolicArray } from '../../../array/index.js';
import { at } from '../../../base/index.js';
import { isRefusal, projected, type Arrays, type Blueprint, type Refusal } from '../../../design/index.js';
import { preserved, setBits, type Module } from '../../../hdl/index.js';
import { group, joinPorts, Part } from '../../../hdl/signals/index.js';
import { inputsOf, outputsOf, type Stream } from '../../../kernel/index.js';
import { longestExtents, projectedArray, topologyOf, type Topology } from '../../../mapping/index.js';
import { Collector, collectorPart, type Streamed, type StreamingShell } from '../../../shell/index.js';
import { ADDER_LEVELS, stageOfResult } from '../../codes/adder-tree.js';
import { encodeKernel } from '../../codes/sums.js';
import {
  checkArray,
  checkColumn,
  checkStream,
  laneGroups,
  summable,
  summedInputs,
} from '../../passes/columns/column.js';
import type { CheckColumn, Summable, WeightedColumn } from '../../passes/columns/column.js';
import { encoder } from '../../passes/columns/encoder.js';
import {
  CHECKS,
  exactKernel,
  overflowHazard,
  STAGES_TO_LOCATE,
  sumsWith,
  syndromeOf,
  syndromeWire,
  weightsFor,
} from './code.js';
import { codedFeeder } from './feeder.js';
import { repairAtPort } from './repair.js';

/** PEs that take a shared operand from one decoder. Forwarding it from PE to PE would need a decoder in each. */
const SPAN = 8;

/** The array in runs of PEs that work together, with room and time for check columns that have these weights. */
function retimed(
  { array, axis }: Summable,
  weights: readonly bigint[],
): { readonly outer: Streamed; readonly lag: number } {
  const { kernel, mapping } = array;
  const broadcast = mapping.broadcast ?? { axis, span: SPAN };
  const topology = topologyOf(kernel, { ...mapping, broadcast });
  const terms = weights.flatMap((weight, column) => setBits(weight).map(() => Math.floor(column / broadcast.span)));
  const ready = stageOfResult(terms, ADDER_LEVELS);
  const lag = ready - topology.lastLaneOffset;
  const holdBack = stageOfResult([...terms, ready], ADDER_LEVELS) - ready + STAGES_TO_LOCATE;
  return { outer: { ...topology, lastOffset: topology.lastOffset + lag, lastLaneOffset: ready, holdBack }, lag };
}

function syndromes(shell: StreamingShell, column: WeightedColumn, stream: Stream): Module {
  const { name, weights, topology } = column;
  const m = new Part(`${name}_${stream.name}_syndrome`, `The weighted sum of ${stream.name}, less its check.`);
  const collector = new Collector(m, shell, stream);
  const [results, checks] = [collector.results(), collector.results(checkStream(column, stream), topology)];
  laneGroups(column, stream).forEach(({ lanes }, row) => {
    const terms = lanes.map(({ lane }) => at(results, lane));
    const syndrome = syndromeOf(m, collector, terms, weights, at(checks, row));
    m.drive(syndromeWire(stream.name, name, row, syndrome.type.width), syndrome);
  });
  return m.finish();
}

/** Preserved, so that the two share no register: a flip in one would look like an error in a real column. */
function guard(shell: StreamingShell, column: WeightedColumn, array: SystolicArray): Module {
  const checkers = outputsOf(column.array.kernel).map((stream) => syndromes(shell, column, stream));
  const encoders = summedInputs(column).map((stream) => encoder(shell, column, stream));
  const [parts, about] = [[...encoders, shell.mesh(array), ...checkers], 'A check column and its syndrome.'];
  return preserved(group(`${column.name}_guard`, parts, joinPorts(checkers).outputs, { role: 'checker', about }));
}

function repairer(shell: StreamingShell, column: CheckColumn, carried: Stream, hardening: Hardening): Module {
  const m = collectorPart(carried);
  const collector = new Collector(m, shell, carried);
  const unchecked = {
    port: shell.portOf(carried),
    lanes: collector.results(),
    rows: laneGroups(column, carried).map(({ lanes }) => lanes.map(({ lane }) => lane)),
    syndromeBits: checkStream(column, carried).type.width,
    sound: shell.ofOutput(m, carried, 'sound'),
  };
  return repairAtPort(m, collector, unchecked, hardening);
}

/** A projection with two check columns beside it. */
export function correctedByColumns(plain: Topology, hardening: Hardening): Blueprint | Refusal {
  const sums = summable(plain);
  if (isRefusal(sums)) return sums;
  const weights = weightsFor(sums.columns);
  const { outer, lag } = retimed(sums, at(weights, 1));
  const [hazard, kernel] = [overflowHazard(outer), exactKernel(outer.kernel, longestExtents(outer))];
  if (hazard !== undefined) return hazard;

  const [array, columns] = [{ ...outer, kernel }, new Array<WeightedColumn>()];
  for (const [index, name] of CHECKS.entries()) {
    const encoded = encodeKernel(kernel, sums.axis, sumsWith(kernel, at(weights, index)));
    if (isRefusal(encoded)) return `its checks need exact sums, but ${encoded}`;
    columns.push({ ...checkColumn({ ...sums, array }, encoded, { name, index, lag }), weights: at(weights, index) });
  }
  const arrays: Arrays = () => [keptApart(projectedArray(array)), ...columns.map(checkArray)];
  return projected(outer, arrays, (shell, main, ...beside) => {
    const parts = [
      ...inputsOf(outer.kernel).map((stream) => codedFeeder(shell, columns, stream, hardening)),
      shell.mesh(main),
      ...columns.map((column, index) => guard(shell, column, at(beside, index))),
      ...outputsOf(kernel).map((stream) => repairer(shell, at(columns, 0), stream, hardening)),
    ];
    return shell.engine(parts, hardening);
  });
}
