import { laneAt } from '../../../array/index.js';
import { at } from '../../../base/index.js';
import { bool, gated, type Module, type Value } from '../../../hdl/index.js';
import { Part } from '../../../hdl/signals/index.js';
import type { Stream } from '../../../kernel/index.js';
import { carry, readLanes, type StreamingShell } from '../../../shell/index.js';
import { ADDER_LEVELS, stagedSum, stageOfResult, stagesOfAddends, weighted } from '../../codes/adder-tree.js';
import { checkStream, laneGroups, type WeightedColumn } from './column.js';

/** What is stored of an input's lane, and what is then added up of that. */
export interface Addends {
  readonly stored: (lane: Value) => Value;
  readonly added: (stored: Value) => Value;
}

const WHOLE: Addends = { stored: (lane) => lane, added: (stored) => stored };

/** Each lane less its low bits. */
export function dropping(bits: number): Addends {
  return { ...WHOLE, stored: (lane) => lane.shr(bits) };
}

/** Adds up an input's lanes, to feed a check column. */
export type Encoder = (shell: StreamingShell, column: WeightedColumn, stream: Stream, addends?: Addends) => Module;

function encoderPart({ name }: WeightedColumn, stream: Stream): Part {
  return new Part(`${name}_${stream.name}_encoder`, `Sums the lanes of ${stream.name} for a check column.`);
}

/** Takes the lanes as they enter the array. One that is corrupted before then corrupts its sum alike. */
export const encoderAtArray: Encoder = (shell, column, stream, { stored, added } = WHOLE) => {
  const [m, summed] = [encoderPart(column, stream), checkStream(column, stream)];
  for (const { check, lanes } of laneGroups(column, stream)) {
    const terms = lanes.map(({ cell }) => ({
      item: added(stored(m.read(laneAt(stream, cell.site)))),
      stage: cell.offset,
    }));
    const timing = { to: check.offset, levels: ADDER_LEVELS, type: summed.type, move: shell.movesIn(m) };
    m.drive(laneAt(summed, check.site), stagedSum(m, `${stream.name}_check`, weighted(terms, column.weights), timing));
  }
  return m.finish();
};

/** The stage at which `encoderAtPort` can have a sum with these weights. */
export function stagesToEncode(weights: readonly bigint[]): number {
  return stageOfResult(stagesOfAddends(weights), ADDER_LEVELS);
}

/** Takes the lanes from the port, into registers of its own. They then need no code, and flip-flops cost less than one. */
export const encoderAtPort: Encoder = (shell, column, stream, { stored, added } = WHOLE) => {
  const [m, summed, name] = [encoderPart(column, stream), checkStream(column, stream), `${stream.name}_check`];
  const [atPort, { take, isReal }, move] = [
    readLanes(m, shell.portOf(stream)),
    shell.entry(m, stream),
    shell.movesIn(m),
  ];
  for (const { check, lanes } of laneGroups(column, stream)) {
    const used = lanes.flatMap(({ lane }, place) => (at(column.weights, place) === 0n ? [] : { lane, place }));
    const terms = used.map(({ lane }) => ({ item: added(take(`lane_${lane}`, stored(at(atPort, lane)))), stage: 0 }));
    const weights = used.map(({ place }) => at(column.weights, place));
    const to = Math.min(check.offset, stagesToEncode(weights));
    const sum = stagedSum(m, name, weighted(terms, weights), { to, levels: ADDER_LEVELS, type: summed.type, move });
    const real = isReal.node.kind === 'constant' ? isReal : carry(m, 'real', isReal, 0, to, move).as(bool);
    m.drive(laneAt(summed, check.site), carry(m, name, gated(sum, real), to, check.offset, move));
  }
  return m.finish();
};
