import { cached, get, groupBy } from '../../base/collections.js';
import { placesOf } from '../layout.js';
import type { StreamLayout } from '../layout.js';
import { packetsNeeded } from './dispatcher.js';
import { portSize } from './timetable.js';
import type { Exchange, Timetable } from './timetable.js';

/** Cycles from a bank's address to a PE: one for its read register, and one for the PE's inlet. */
const READ_AHEAD = 2;

/** A word of a bank in one cycle, and the wires on which it goes to PEs or comes from one. */
export interface Use {
  readonly word: number;
  readonly time: number;
  readonly edges: readonly string[];
}

/** A memory for one lane of a run of beats. Its PEs use it at most once a cycle, and for no longer than a period. */
export interface Bank {
  readonly lane: number;
  readonly firstBeat: number;
  /** A word for each beat of the run. */
  readonly words: number;
  readonly uses: readonly Use[];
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
  words: number;
  readonly uses: Use[];
  readonly times: Set<number>;
  earliest: number;
  latest: number;
}

function banksOf({ exchanges, mapping, period }: Timetable, port: StreamLayout): Bank[] {
  const byPlace = groupBy(get(exchanges, port.name), ({ place }) => place);
  const banks: OpenBank[] = [];
  // By lane, the banks that have the last beat, and so may go on.
  const open = new Map<number, OpenBank[]>();
  [...placesOf(port, portSize(mapping))].forEach((places, beat) => {
    places.forEach((place, lane) => {
      const candidates = cached(open, lane, () => []);
      for (const [time, together] of groupBy(byPlace.get(place) ?? [], (exchange) => exchange.time)) {
        const fits = ({ times, earliest, latest }: OpenBank): boolean =>
          !times.has(time) && Math.max(latest, time) - Math.min(earliest, time) < period;
        const bank = candidates.find(fits) ?? {
          lane,
          firstBeat: beat,
          words: 0,
          uses: [],
          times: new Set(),
          earliest: time,
          latest: time,
        };
        if (bank.words === 0) for (const list of [banks, candidates]) list.push(bank);
        bank.words = beat - bank.firstBeat + 1;
        bank.uses.push({ word: bank.words - 1, time, edges: together.map(({ edge }) => edge) });
        bank.times.add(time);
        [bank.earliest, bank.latest] = [Math.min(bank.earliest, time), Math.max(bank.latest, time)];
      }
      open.set(
        lane,
        candidates.filter(({ firstBeat, words }) => firstBeat + words > beat),
      );
    });
  });
  return banks.sort((left, right) => left.lane - right.lane);
}

/** The time of a job in the cycle after its launch. A bank changes to the job's packet a cycle before it is read. */
export function launchTime({ start }: Timetable): number {
  return start - READ_AHEAD - 1;
}

/** When a bank is addressed for a transfer: ahead of the PE that takes a value, or as a result leaves its register. */
export function accessTime({ direction }: StreamLayout, { time }: Pick<Exchange, 'time'>): number {
  return direction === 'in' ? time - READ_AHEAD : time + 1;
}

export function lastUseOf(timetable: Timetable, port: StreamLayout): number {
  return get(timetable.exchanges, port.name).reduce(
    (last, exchange) => Math.max(last, accessTime(port, exchange)),
    launchTime(timetable),
  );
}

export function bufferOf(timetable: Timetable, port: StreamLayout): Buffer {
  const [beats, lastUse] = [port.beats ?? 1, lastUseOf(timetable, port)];
  const packets = Math.max(2, packetsNeeded(port, lastUse - launchTime(timetable), timetable.period));
  return { port, beats, banks: banksOf(timetable, port), packets, lastUse };
}
