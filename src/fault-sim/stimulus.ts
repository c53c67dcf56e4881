import { at, count, get, own, type Dictionary } from '../base/index.js';
import { CORRECTED, ERROR, FAULT_MAP } from '../design/index.js';
import { powerUp, type PlayedStream, type Setup } from '../emit/index.js';
import { fanIn, type CoreNetlist, type Net, type Netlist } from '../netlist/index.js';
import type { Stimulus, StreamTable, Table } from './image.js';
import { systemAt } from './system.js';

/** Values for some ports in each cycle. A port that a row leaves out is 0, and a row that is absent is not checked. */
export function portTable(
  { ports }: Netlist,
  names: readonly string[],
  rows: readonly (Dictionary<bigint> | undefined)[],
): Table {
  const packed = (row: Dictionary<bigint>): bigint =>
    names.reduceRight((high, name) => {
      const { length } = get(ports, name);
      return (high << BigInt(length)) | BigInt.asUintN(length, own(row, name) ?? 0n);
    }, 0n);
  return {
    nets: names.flatMap((name) => get(ports, name)),
    rows: rows.map((row) => ({ bits: packed(row ?? {}), note: Number(row !== undefined) })),
  };
}

function streamTable({ ports }: Netlist, stream: PlayedStream): StreamTable {
  const { valid, ready, last, user, isOutput, hasUser, lanes, type, beats } = stream;
  const netsOf = ({ key }: { readonly key: string }): readonly Net[] => own(ports, key) ?? [];
  const carried = stream.carried.flatMap(netsOf);
  const bits = isOutput ? lanes * type.width : carried.length;
  const nets = [
    ...count(bits).map((bit) => carried[bit] ?? 0),
    ...(last ? netsOf(last) : []),
    ...(hasUser && user ? netsOf(user) : []),
  ];
  return {
    isOutput,
    valid: at(netsOf(valid), 0),
    ready: at(netsOf(ready), 0),
    inverted: last ? bits + 1 : bits,
    nets,
    fields: count(lanes).map((lane) => ({ ...type, low: lane * type.width })),
    rows: beats.map((beat) => ({
      bits: BigInt.asUintN(bits, beat.data) | ((BigInt(beat.last) + 2n * BigInt(beat.user)) << BigInt(bits)),
      note: beat.pause,
    })),
  };
}

/** The flip-flops of the status, and the logic between them and around them. */
function keepingAlarms(netlist: CoreNetlist): Set<number> {
  const latches = netlist.flipFlops.flatMap(({ role, cell = 0 }) => (role === 'status' ? cell : []));
  const ends = [...get(netlist.ports, ERROR.key), ...latches.flatMap((cell) => at(netlist.cells, cell).inputs)];
  return new Set([...latches, ...fanIn(netlist, ends, false).flatMap((isIn, cell) => (isIn ? cell : []))]);
}

/** What the bench of a campaign does. In each cycle it may be given further `commands`, such as `checker_test`. */
export function stimulusOf(netlist: CoreNetlist, setup: Setup, commands: readonly Dictionary<bigint>[] = []): Stimulus {
  const { top, workload, held, faultMap, legends, seed } = setup;
  const { streams, cycles: played, length } = workload.played;
  const system = workload.played.system && systemAt(netlist, workload.played.system);
  const tables = streams.map((stream) => streamTable(netlist, stream));
  const ofStreams = new Set([
    ...tables.flatMap(({ valid, ready, nets }) => [valid, ready, ...nets]),
    ...(system?.inputs.flat() ?? []),
  ]);
  const reset = top.reset ?? '';
  const inputs = top.inputs.map(({ name }) => name).filter((name) => !ofStreams.has(at(get(netlist.ports, name), 0)));
  const steady = {
    ...Object.fromEntries(Object.entries(held).map(([port, value]) => [port, BigInt(value)])),
    [FAULT_MAP.offered.key]: faultMap ?? 0n,
  };
  const rows = count(Math.max(2, played.length, commands.length + 1)).map((cycle) => ({
    ...steady,
    [reset]: 1n,
    [FAULT_MAP.load.key]: BigInt(cycle === 0 && faultMap !== undefined),
    ...played[cycle],
    ...commands[cycle],
  }));

  const outputs = Object.entries(workload.played.outputs);
  const lowOf = (place: number): number => outputs.slice(0, place).reduce((low, [, { width }]) => low + width, 0);
  const values = powerUp(netlist.flipFlops, seed);
  return {
    driven: portTable(netlist, [reset, ...inputs], [{ ...steady, ...played[0] }, ...rows]),
    expected: {
      ...portTable(netlist, Object.keys(workload.played.outputs), [undefined, ...played]),
      fields: outputs.map(([, type], place) => ({ ...type, low: lowOf(place) })),
    },
    cycles: length,
    streams: tables,
    system,
    error: at(get(netlist.ports, ERROR.key), 0),
    corrected: own(netlist.ports, CORRECTED.key)?.[0] ?? 0,
    named: Object.keys(legends).flatMap((port) => get(netlist.ports, port)),
    poweredHigh: new Set(netlist.flipFlops.flatMap(({ cell = 0 }, index) => (values[index] ? cell : []))),
    keepingAlarms: keepingAlarms(netlist),
  };
}
