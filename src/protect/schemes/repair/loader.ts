import { chunks, count, get } from '../../../base/index.js';
import {
  anyOf,
  bitsFor,
  bool,
  concat,
  constant,
  gated,
  makeType,
  module,
  preserved,
  select,
} from '../../../hdl/index.js';
import type { Bit, Module, Value } from '../../../hdl/index.js';
import { Part, type Monitor } from '../../../hdl/signals/index.js';
import { carry, driveLanes, portRegister, readLanes, type StreamLayout } from '../../../shell/index.js';
import { addend, ADDER_LEVELS, stagedSum } from '../../codes/adder-tree.js';
import { storedParity } from '../../codes/parity.js';
import { summedInputs } from '../../passes/columns/column.js';
import { inDigits } from './digits.js';
import { canDegrade, type Fabric, type Log } from './fabric.js';
import { withParity } from './poison.js';
import { dealt, routingAt } from './routes.js';
import { arrayPort, DEGRADED, logWires } from './signals.js';

/** A stream's lanes as they are read back from its log, and whether a bit of them has flipped since the port. */
function logged(
  m: Part,
  { layout }: Fabric,
  log: Log,
  stream: StreamLayout,
): { readonly lanes: Value[]; readonly flipped: Bit } {
  const { name, type, lanes } = stream;
  const beat = concat(readLanes(m, stream));
  const code = storedParity(beat.type);
  const word = portRegister(m, layout, stream)(name, code.encode(m, name, beat));
  const [memory, wires] = [m.memory(name, word.type, log.depth), logWires(log)];
  memory.write(m.read(wires.write_at), word, { when: m.read(wires.writes) });

  const { value, failed } = code.decode(m, name, memory.read(m.read(wires.read_at)));
  const laneOf = (lane: number): Value => value.bits((lane + 1) * type.width - 1, lane * type.width).as(type);
  return { lanes: count(lanes).map(laneOf), flipped: failed };
}

/** The operands of the jobs that run now. A degraded core does the upper half of them first, in the lower slots. */
function ofThisPass(m: Part, fabric: Fabric, log: Log, row: readonly Value[]): readonly Value[] {
  if (!canDegrade(fabric)) return row;
  const [half, upper] = [fabric.passJobs - fabric.digits, m.read(logWires(log).upper)];
  return row.map((lane, column) =>
    column < half ? select(upper, row[column + half] ?? 0, lane) : gated(lane, m.read(DEGRADED).not()),
  );
}

/** Preserved, because in a narrow array a sum can equal an operand, and synthesis would keep one register of both. */
function adder({ name, type }: StreamLayout, terms: number, stages: number): Module {
  const sumType = makeType(type.width + bitsFor(terms), type.signed);
  const lanes = Object.fromEntries(count(terms).map((lane) => [`lane_${lane}`, type]));
  const summer = module(
    `${name}_adder`,
    { ...lanes, advance: bool },
    ({ advance, ...given }, m) => {
      const addends = Object.values<Value>(given).map((lane) => ({ item: addend(lane), stage: 0 }));
      const timing = { to: stages, levels: ADDER_LEVELS, type: sumType, move: () => advance };
      return { sum: stagedSum(m, `${name}_check`, addends, timing) };
    },
    { role: 'checker', about: `Sums the lanes of ${name} for the check.` },
  );
  return preserved(summer);
}

/** One row of a stream's lanes with the digits of their sum, dealt out to the columns. */
function encoded(
  m: Part,
  fabric: Fabric,
  log: Log,
  stream: StreamLayout,
  summer: Module,
  row: readonly Value[],
): Value[] {
  const { name, type } = stream;
  const advance = m.read(logWires(log).advances);
  const operands = ofThisPass(m, fabric, log, row).map((lane, column) => lane.wrap(type).named(`${name}_${column}`));
  const links = Object.fromEntries(operands.map((lane, column) => [`lane_${column}`, lane]));
  const sum = get(m.instance(summer.name, summer).link({ ...links, advance }).outputs, 'sum');
  const zero = constant(0, type);
  const jobs = [
    ...inDigits(sum, type, fabric.sums.columns, fabric.digits, fabric.digitBits),
    ...operands.map((lane, column) => carry(m, `${name}_${column}`, lane, 0, log.stages, () => advance)),
  ];
  const padded = count(fabric.jobs).map((job) => jobs[job] ?? zero);
  return dealt(fabric, routingAt(m, fabric), padded, zero);
}

/** Keeps some inputs for a replay, and sends them to the array with what its checks need. */
export function loader(fabric: Fabric, log: Log, monitor: Monitor): Module {
  const { sums } = fabric;
  const names = log.streams.map(({ name }) => name).join(' and ');
  const name = `${log.name}_log`;
  const m = new Part(name, `Keeps ${names} until the results have passed their check.`, 'skew');
  const flips = log.streams.map((stream) => {
    const { lanes, flipped } = logged(m, fabric, log, stream);

    const isSummed = summedInputs(sums).some((summed) => summed.name === stream.name);
    const summer = isSummed ? adder(stream, sums.columns, log.stages) : undefined;
    const sent = summer
      ? chunks(lanes, sums.columns).flatMap((row) => encoded(m, fabric, log, stream, summer, row))
      : lanes.map((lane, row) =>
          carry(m, `${stream.name}_${row}`, withParity(lane), 0, log.stages, () => m.read(logWires(log).advances)),
        );
    const { port, data } = arrayPort(fabric, stream);
    driveLanes(m, port, sent, data);
    return flipped;
  });
  monitor.check(m, name, [m.read(logWires(log).reads).and(anyOf(flips))]);
  return m.finish();
}
