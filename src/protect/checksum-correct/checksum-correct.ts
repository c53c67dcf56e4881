import { monitorOf } from '../../array/alarms.js';
import type { Monitor } from '../../array/alarms.js';
import { arrayBlueprint } from '../../array/array.js';
import type { Fittings } from '../../array/array.js';
import { floorplan, isHeld } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import { mesh } from '../../array/mesh.js';
import { control } from '../../array/shell/control.js';
import { at, byName, count } from '../../base/collections.js';
import { assemble } from '../../hdl/assemble.js';
import { preserved } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, setBits } from '../../hdl/type.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { reads } from '../../kernel/reduction.js';
import { checkColumn, laneGroups, summable, summedInputs } from '../columns/column.js';
import type { Summable, WeightedColumn } from '../columns/column.js';
import { encodeKernel, sumsIn, totalOf } from '../columns/encode.js';
import { ADDER_LEVELS, encoder } from '../columns/encoder.js';
import { stageOfResult } from '../columns/staged.js';
import { exactSum } from '../columns/widen.js';
import { correcting, MONITOR_PARAMETER } from '../guarantees.js';
import { defineScheme } from '../scheme.js';
import { triplicate } from '../triplicate.js';
import { correctedSteps } from '../weighted/weighted.js';
import { codedFeeder, lastFedStage } from './feeder.js';
import { repairer } from './repair.js';
import { STAGES_TO_LOCATE, syndromeKey, syndromes } from './syndrome.js';

/** PEs that take a shared operand from one decoder. Forwarding it from PE to PE would need a decoder in each. */
const SPAN = 8;

interface Correction {
  /** The array as its ports have it. */
  readonly outer: Floorplan;
  readonly columns: readonly [plain: WeightedColumn, ranked: WeightedColumn];
}

/** The array in runs of PEs that work together, with room and time for check columns that have these weights. */
function retimed(
  { array, axis }: Summable,
  weights: readonly bigint[],
): { readonly outer: Floorplan; readonly lag: number } {
  const { kernel, mapping } = array;
  const broadcast = mapping.broadcast ?? { axis, span: SPAN };
  const plan = floorplan(kernel, { ...mapping, broadcast });
  const terms = weights.flatMap((weight, column) => setBits(weight).map(() => Math.floor(column / broadcast.span)));
  const ready = stageOfResult(terms, ADDER_LEVELS);
  const lag = ready - plan.lastLaneOffset;
  const holdBack = stageOfResult([...terms, ready], ADDER_LEVELS) - ready + STAGES_TO_LOCATE;
  return { outer: { ...plan, lastOffset: plan.lastOffset + lag, lastLaneOffset: ready, holdBack }, lag };
}

/** The kernel with sums that cannot wrap, where it can have them. One that another output reads must stay as it is. */
function exactKernel(plan: Floorplan): Kernel | string {
  const { kernel, mapping } = plan;
  const readersOf = (stream: Stream): Stream[] =>
    outputsOf(kernel).filter((other) => other !== stream && other.next && reads(other.next, stream.name));
  for (const held of outputsOf(kernel).filter((stream) => isHeld(plan, stream) && mapping.maxDepth !== undefined)) {
    const early = readersOf(held).find((reader) => !isHeld(plan, reader));
    if (early) return `stream ${early.name} reads ${held.name}, and an overflow of that would look like a fault in it`;
  }
  const widened = (stream: Stream): Stream | undefined =>
    readersOf(stream).length === 0 ? exactSum(plan, stream)?.stream : undefined;
  return { ...kernel, streams: kernel.streams.map((stream) => widened(stream) ?? stream) };
}

function planCorrection(sums: Summable): Correction | string {
  const ranks = count(sums.columns).map((column) => BigInt(column + 1));
  const { outer, lag } = retimed(sums, ranks);
  const kernel = exactKernel(outer);
  if (typeof kernel === 'string') return kernel;
  const inner = { ...sums, array: { ...outer, kernel } };
  // With these bits more, an error times two different weights never looks the same. There is always one, to find a wrap.
  const spare = Math.max(1, bitsFor(sums.columns));
  const column = (name: string, index: number, weights: readonly bigint[]): WeightedColumn | string => {
    const encoded = encodeKernel(
      kernel,
      sums.axis,
      sumsIn(kernel, totalOf(weights), ({ type }) => type.width + spare),
    );
    if (typeof encoded === 'string') return `its checks need exact sums, but ${encoded}`;
    return { ...checkColumn(inner, encoded, { name, index, lag }), weights };
  };
  const [plain, ranked] = [
    column(
      'plain',
      0,
      ranks.map(() => 1n),
    ),
    column('ranked', 1, ranks),
  ];
  if (typeof plain === 'string') return plain;
  return typeof ranked === 'string' ? ranked : { outer, columns: [plain, ranked] };
}

/** Preserved, so that the two share no register: a flip in one would look like an error in a real column. */
function guard(column: WeightedColumn): Module {
  const { name, array, plan, weights } = column;
  const outputs = outputsOf(array.kernel);
  const parts = [
    ...summedInputs(column).map((stream) => encoder(column, stream, weights)),
    mesh(plan, { prefix: `${name}_` }),
    ...outputs.map((stream) => syndromes(column, stream)),
  ];
  const keys = outputs.flatMap((stream) =>
    laneGroups(column, stream).map((_, row) => syndromeKey(column, stream, row)),
  );
  return preserved(
    assemble(`${name}_guard`, parts, keys, { role: 'checker', about: 'A check column and its syndrome.' }),
  );
}

function fittings({ outer, columns }: Correction, monitor: Monitor): Fittings {
  const { array } = columns[0];
  const inputs = inputsOf(outer.kernel);
  const tracked = byName(inputs, (stream) => lastFedStage(columns, stream));
  return {
    control: triplicate(control(outer, { tracked, marksSound: true }), monitor, 'control'),
    feeders: inputs.map((stream) => codedFeeder(columns, stream, monitor)),
    mesh: mesh(array, { apart: true }),
    beside: columns.map(guard),
    collectors: outputsOf(outer.kernel).map((stream, position) =>
      repairer(outer, columns, stream, at(outputsOf(array.kernel), position), monitor),
    ),
  };
}

export const checksumCorrect = defineScheme({
  name: 'checksum-correct',
  about: 'Two check columns that locate and repair, coded operands and results, and triplicated control.',
  parameters: { monitor: MONITOR_PARAMETER },
  apply: (blueprint, settings) => {
    const monitor = monitorOf(settings.monitor);
    if (blueprint.steps) return correctedSteps(blueprint.steps.plan, monitor);
    const sums = summable(blueprint);
    const correction = typeof sums === 'string' ? sums : planCorrection(sums);
    if (typeof correction === 'string') return { refusal: correction };
    return correcting(
      arrayBlueprint(correction.outer, () => fittings(correction, monitor)),
      monitor,
    );
  },
});
