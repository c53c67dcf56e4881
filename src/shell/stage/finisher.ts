import { at, byName, cached, chunks, count, get, gridPoints } from '../../base/index.js';
import { allOf, bool, HIGH, ringCounter, select, stored, Value, type Bit } from '../../hdl/index.js';
import { substitute } from '../../hdl/nodes/index.js';
import { qualified, type Part } from '../../hdl/signals/index.js';
import { dot, shapeOf, stridesOf } from '../../kernel/index.js';
import { axisOf, driveLanes, streamNamed, type PacketLayout, type StreamLayout } from '../packets.js';
import { skidPoint } from '../stages.js';
import { constantAt, operandAt, type Flow } from './flow.js';
import { branchOf, type Stage } from './stage.js';

/** Gives the counter of any of the indices that count a packet's beats. */
function beatCounters(
  m: Part,
  { beatIndices }: StreamLayout,
  { size }: PacketLayout,
  moves: Bit,
): (index: string) => Value {
  const counters = new Map<string, Value>();
  const counterOf = (index: string): Value =>
    cached(counters, index, () => {
      const faster = beatIndices.slice(beatIndices.indexOf(index) + 1);
      const carries = faster.map((inner) => counterOf(inner).eq(get(size, inner) - 1));
      return ringCounter(m, `index_${index}`, get(size, index), allOf([moves, ...carries]));
    });
  return counterOf;
}

/** For each lane of the output, the value of an input that goes with it. */
function matched(
  lanes: readonly Value[],
  port: StreamLayout,
  raw: StreamLayout,
  { size }: PacketLayout,
  counterOf: (index: string) => Value,
): Value[] {
  const strideOf = (indices: readonly string[]): number[] => stridesOf(indices, port.laneIndices, size);
  const chosen = (first: number, [index, ...others]: readonly string[]): Value => {
    if (index === undefined) return at(lanes, first);
    const offers = count(get(size, index)).map((step) => chosen(first + step * at(strideOf([index]), 0), others));
    return offers.reduce((earlier, offer, step) => select(counterOf(index).eq(step), offer, earlier));
  };
  const byBeat = raw.beatIndices.filter((index) => port.laneIndices.includes(index));
  return gridPoints(shapeOf(raw.laneIndices, size)).map((lane) => chosen(dot(strideOf(raw.laneIndices), lane), byBeat));
}

/** The user's cell between two registers, and then a skid, so that the port's `tready` reaches no other port. */
export function finishStage(m: Part, flow: Flow, stage: Stage, layout: PacketLayout): void {
  const { raw, port, inputs, others, next } = stage;
  const axis = axisOf(port);
  const state = m.group('Whether a beat waits before the cell, has just passed it, or is in the skid buffer.');
  const [room, waiting] = [state.register('skid_free', bool, { reset: 1 }), state.register('waiting', bool)];
  const waitingLast = state.register('waiting_last', bool);
  const operands = [
    ...inputs.map(({ name }) => streamNamed(layout, name)),
    ...(layout.summing ? [] : others.map((other) => branchOf(other, stage))),
  ].map((own) => ({ name: own.name, own, ...(layout.constants?.includes(own) ? constantAt : operandAt)(m, own) }));
  const leaves = allOf([room, waiting, ...operands.map(({ present }) => present)]).named('leaves');
  const isFree = waiting.not().or(leaves).named('is_free');
  flow.close(isFree);
  waiting.set(flow.valid, { when: isFree });
  waitingLast.set(flow.last, { when: isFree.and(flow.valid) });
  for (const operand of operands) {
    if (operand.own.beatIndices.length > 0) operand.close(leaves, waitingLast);
    else operand.close(leaves.and(waitingLast), HIGH);
  }

  const counterOf = beatCounters(m, raw, layout, leaves);
  const sums = chunks(
    flow.lanes.map((lane, index) => stored(m, `sum_${index}`, lane, isFree)),
    raw.lanes,
  );
  const values = {
    ...Object.fromEntries(sums.map((lanes, place) => [at([raw, ...others], place).name, lanes])),
    ...byName(operands, ({ lanes, own }) => matched(lanes, own, raw, layout, counterOf)),
  };
  const point = skidPoint(m, 1, () => room);
  const lanes = count(raw.lanes).map((lane) => {
    const cell = substitute([next], ({ name }) => at(get(values, name), lane).node);
    return point.commit(`${port.name}_${lane}`, new Value(cell(next)), 0);
  });
  const valid = room
    .not()
    .or(state.register('fresh', bool).set(leaves, { when: room }))
    .named('valid');
  room.set(valid.not().or(m.read(axis.ready)));
  driveLanes(m, port, lanes, qualified(axis.data, axis.valid));
  m.drive(axis.valid, valid);
  m.drive(qualified(axis.last, axis.valid), point.commit('last', waitingLast, 0));
}
