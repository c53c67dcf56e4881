import { at, cached, get } from '../../base/collections.js';
import { placesOf } from '../layout.js';
import type { StreamLayout } from '../layout.js';
import type { Transfer } from './routes.js';
import { portSize } from './timetable.js';
import type { Timetable } from './timetable.js';

/** Cycles from a bank's address to a PE: one for its read register, and one for the PE's inlet. */
export const READ_AHEAD = 2;

/** A memory for one lane of a run of beats. Its PEs use it at most once a cycle, and for no longer than a period. */
export interface Bank {
  readonly lane: number;
  readonly firstBeat: number;
  /** One for each beat of the run. */
  readonly transfers: readonly Transfer[];
}

/** What lies between a port and the PEs. It has room for several packets, so that the array never has to stop. */
export interface Buffer {
  readonly port: StreamLayout;
  readonly beats: number;
  readonly banks: readonly Bank[];
  readonly packets: number;
  /** The time of a job at which the array reads it or writes it for the last time. */
  readonly lastUse: number;
}

interface OpenBank extends Bank {
  readonly transfers: Transfer[];
  readonly times: Set<number>;
  earliest: number;
  latest: number;
}

function banksOf(timetable: Timetable, port: StreamLayout): Bank[] {
  const { routes, mapping, period } = timetable;
  const positions = new Map(
    placesOf(port, portSize(mapping)).flatMap((places, beat) =>
      places.map((place, lane) => [place, { beat, lane }] as const),
    ),
  );
  const transfers = get(routes, port.name)
    .transfers.flatMap((transfer) => {
      const position = positions.get(transfer.place);
      return position ? { ...position, transfer } : [];
    })
    .sort((left, right) => left.lane - right.lane || left.beat - right.beat);

  const banks: OpenBank[] = [];
  // By the lane and the beat with which they would go on.
  const open = new Map<string, OpenBank[]>();
  for (const { lane, beat, transfer } of transfers) {
    const { time } = transfer;
    const candidates = open.get(`${lane} ${beat}`) ?? [];
    const fitting = candidates.findIndex(
      ({ times, earliest, latest }) => !times.has(time) && Math.max(latest, time) - Math.min(earliest, time) < period,
    );
    if (fitting < 0)
      banks.push({ lane, firstBeat: beat, transfers: [], times: new Set(), earliest: time, latest: time });
    const bank = fitting < 0 ? at(banks, banks.length - 1) : at(candidates.splice(fitting, 1), 0);
    bank.transfers.push(transfer);
    bank.times.add(time);
    [bank.earliest, bank.latest] = [Math.min(bank.earliest, time), Math.max(bank.latest, time)];
    cached(open, `${lane} ${beat + 1}`, () => []).push(bank);
  }
  return banks;
}

/** The time of a job in the cycle after its launch. A bank changes to the job's packet a cycle before it is read. */
export function launchTime({ start }: Timetable): number {
  return start - READ_AHEAD - 1;
}

/** When a bank is addressed for a transfer: ahead of the PE that takes a value, or as a result leaves its register. */
export function accessTime({ direction }: StreamLayout, { time }: Transfer): number {
  return direction === 'in' ? time - READ_AHEAD : time + 1;
}

export function lastUseOf(timetable: Timetable, port: StreamLayout): number {
  const { transfers } = get(timetable.routes, port.name);
  return transfers.reduce((last, transfer) => Math.max(last, accessTime(port, transfer)), launchTime(timetable));
}

export function bufferOf(timetable: Timetable, port: StreamLayout): Buffer {
  const [beats, lastUse] = [port.beats ?? 1, lastUseOf(timetable, port)];
  // A packet keeps its room from its first beat to its last use, or the other way round, and each count lags a cycle.
  const packets = Math.max(2, Math.ceil((lastUse - launchTime(timetable) + beats + 2) / timetable.period));
  return { port, beats, banks: banksOf(timetable, port), packets, lastUse };
}
