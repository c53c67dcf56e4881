import type { Monitor } from '../../array/alarms.js';
import { joinLanes, packetLayout, streamNamed } from '../../array/layout.js';
import type { StreamLayout } from '../../array/layout.js';
import { lanesAtPort, portRegister } from '../../array/shell/feeder.js';
import { carry } from '../../array/shell/strobes.js';
import { chunks, count, get } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { module } from '../../hdl/builder.js';
import { anyOf, gated } from '../../hdl/logic.js';
import { preserved } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, makeType, uint } from '../../hdl/type.js';
import { concat, constant, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { summedInputs } from '../columns/column.js';
import { ADDER_LEVELS } from '../columns/encoder.js';
import { addend, stagedSum } from '../columns/staged.js';
import { storedParity } from '../parity-code.js';
import { inDigits } from './digits.js';
import { canDegrade } from './fabric.js';
import type { Fabric, Log } from './fabric.js';
import { innerSignal, logKey } from './keys.js';
import { dealt, settingAt } from './routes.js';
import { withParity } from './spoilt.js';

/** A stream's lanes as they are read back from its log, and whether a bit of them has flipped since the port. */
function logged(
  m: Part,
  { layout }: Fabric,
  log: Log,
  stream: StreamLayout,
): { readonly lanes: Value[]; readonly flipped: Bit } {
  const { name, type, lanes } = stream;
  const beat = concat(lanesAtPort(m, stream));
  const code = storedParity(beat.type);
  const word = portRegister(m, stream, name !== layout.leader)(name, code.encode(m, name, beat));
  const [memory, address] = [m.memory(name, word.type, log.depth), uint(bitsFor(log.depth))];
  memory.write(m.read(logKey(log, 'write_address'), address), word, { when: m.flag(logKey(log, 'writes')) });
  const { value, failed } = code.decode(m, name, memory.read(m.read(logKey(log, 'read_address'), address)));
  const laneOf = (lane: number): Value => value.bits((lane + 1) * type.width - 1, lane * type.width).as(type);
  return { lanes: count(lanes).map(laneOf), flipped: failed };
}

/** The operands of the jobs that run now. A degraded core does the upper half of them first, in the lower slots. */
function ofThisPass(m: Part, fabric: Fabric, log: Log, row: readonly Value[]): readonly Value[] {
  if (!canDegrade(fabric)) return row;
  const [half, upper] = [fabric.passJobs - fabric.digits, m.flag(logKey(log, 'upper'))];
  return row.map((lane, column) =>
    column < half ? select(upper, row[column + half] ?? 0, lane) : gated(lane, m.flag('degraded').not()),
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
      const schedule = { to: stages, levels: ADDER_LEVELS, type: sumType, move: () => advance };
      return { sum: stagedSum(m, 'sum', addends, schedule) };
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
  const advance = m.flag(logKey(log, 'advances'));
  const operands = ofThisPass(m, fabric, log, row).map((lane, column) => lane.wrap(type).named(`${name}_${column}`));
  const links = Object.fromEntries(operands.map((lane, column) => [`lane_${column}`, lane]));
  const sum = get(m.instance(summer.name, summer).link({ ...links, advance }).outputs, 'sum');
  const zero = constant(0, type);
  const jobs = [
    ...inDigits(sum, type, fabric.sums.columns, fabric.digits, fabric.digitBits),
    ...operands.map((lane, column) => carry(m, `${name}_${column}`, lane, 0, log.stages, () => advance)),
  ];
  const padded = count(fabric.jobs).map((job) => jobs[job] ?? zero);
  return dealt(fabric, settingAt(m, fabric), padded, zero);
}

/** Keeps some inputs for a replay, and sends them to the array with what its checks need. */
export function loader(fabric: Fabric, log: Log, monitor: Monitor): Module {
  const { sums, shell } = fabric;
  const names = log.streams.map(({ name }) => name).join(' and ');
  const name = `${log.name}_log`;
  const m = new Part(name, { role: 'skew', about: `Keeps ${names} until the results have passed their check.` });
  const flips: Bit[] = [];
  const ports = log.streams.map((stream): [string, Value] => {
    const { lanes, flipped } = logged(m, fabric, log, stream);
    flips.push(flipped);
    const isSummed = summedInputs(sums).some((summed) => summed.name === stream.name);
    const summer = isSummed ? adder(stream, sums.columns, log.stages) : undefined;
    const sent = summer
      ? chunks(lanes, sums.columns).flatMap((row) => encoded(m, fabric, log, stream, summer, row))
      : lanes.map((lane, row) =>
          carry(m, `${stream.name}_${row}`, withParity(lane), 0, log.stages, () => m.flag(logKey(log, 'advances'))),
        );
    return [innerSignal(stream, 'tdata'), joinLanes(streamNamed(packetLayout(shell), stream.name), sent)];
  });
  const lost = m.flag(logKey(log, 'reads')).and(anyOf(flips));
  const alarm = m.register('alarm', bool, { role: 'checker' }).set(lost.or(monitor.test(m, name)));
  return m.finish({ ...Object.fromEntries(ports), [monitor.key('fault', name)]: alarm });
}
