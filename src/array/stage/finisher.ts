import { at, byName, cached, count, get, gridPoints } from '../../base/collections.js';
import { substitute } from '../../hdl/construct.js';
import { ringCounter } from '../../hdl/counter.js';
import { allOf, HIGH } from '../../hdl/logic.js';
import { bool } from '../../hdl/type.js';
import { select, Value } from '../../hdl/value.js';
import type { Bit } from '../../hdl/value.js';
import { dot, shapeOf, stridesOf } from '../../kernel/tensor.js';
import { joinLanes, streamNamed } from '../layout.js';
import type { PacketLayout, StreamLayout } from '../layout.js';
import { operandAt } from './flow.js';
import type { Flow, Section } from './flow.js';
import type { Stage } from './stage.js';

/** Gives the counter of any of the indices that count a packet's beats. */
function beatCounters(
  { m }: Section,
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
export function finish(section: Section, flow: Flow, { raw, port, inputs, next }: Stage, layout: PacketLayout): void {
  const { m, outputs } = section;
  const [parked, waiting, waitingLast] = [
    m.register('parked', bool),
    m.register('waiting', bool),
    m.register('waiting_last', bool),
  ];
  const room = parked.not().named('room');
  const operands = inputs.map(({ name }) => {
    const own = streamNamed(layout, name);
    return { name, own, ...operandAt(section, own) };
  });
  const leaves = allOf([room, waiting, ...operands.map(({ present }) => present)]).named('leaves');
  const isFree = waiting.not().or(leaves).named('is_free');
  flow.close(isFree);
  waiting.set(flow.valid, { when: isFree });
  waitingLast.set(flow.last, { when: isFree.and(flow.valid) });
  for (const operand of operands) {
    if (operand.own.beatIndices.length > 0) operand.close(leaves, waitingLast);
    else operand.close(leaves.and(waitingLast), HIGH);
  }

  const stored = (name: string, value: Value, when: Bit): Value =>
    m.register(name, value.type, { reset: 'none' }).set(value, { when });
  const counterOf = beatCounters(section, raw, layout, leaves);
  const values = {
    [raw.name]: flow.lanes.map((lane, index) => stored(`sum_${index}`, lane, isFree)),
    ...byName(operands, ({ lanes, own }) => matched(lanes, own, raw, layout, counterOf)),
  };
  const committed = (name: string, value: Value): Value => {
    const result = stored(name, value, room);
    return select(parked, stored(`${name}_skid`, result, room), result).named(name);
  };
  const lanes = count(raw.lanes).map((lane) => {
    const cell = substitute([next], ({ name }) => at(get(values, name), lane).node);
    return committed(`${port.name}_${lane}`, new Value(cell(next)));
  });
  const valid = parked.or(m.register('fresh', bool).set(leaves, { when: room })).named('valid');
  parked.set(valid.and(m.flag(`${port.port}_tready`).not()));
  outputs[`${port.port}_tdata`] = joinLanes(port, lanes);
  outputs[`${port.port}_tvalid`] = valid;
  outputs[`${port.port}_tlast`] = committed('last', waitingLast);
}
