import { cached, get, groupBy } from '../../base/index.js';
import type { Signal } from '../../hdl/signals/index.js';
import type { Schedule } from '../../mapping/index.js';
import { placesOf, type PacketLayout, type StreamLayout } from '../packets.js';
import { packetsNeeded, type Store } from './shell.js';
import { lastUseOf, launchTime } from './timing.js';

/** A word of a bank in one cycle, and the wires on which it goes to PEs or comes from one. */
export interface Use {
  readonly word: number;
  readonly time: number;
  readonly lanes: readonly Signal[];
}

/** A memory for one lane of a run of beats. Its PEs use it at most once a cycle, and for no longer than a period. */
export interface Bank {
  readonly lane: number;
  readonly firstBeat: number;
  /** A word for each beat of the run. */
  readonly words: number;
  readonly uses: readonly Use[];
}

/** A store that is cut into banks. */
export interface PortBuffer extends Store {
  readonly beats: number;
  readonly banks: readonly Bank[];
}

interface OpenBank extends Bank {
  words: number;
  readonly uses: Use[];
  readonly times: Set<number>;
  earliest: number;
  latest: number;
}

type Periodic = PacketLayout & { readonly period: number };

function banksOf({ exchanges }: Schedule, { size, period }: Periodic, port: StreamLayout): Bank[] {
  const byPlace = groupBy(get(exchanges, port.name), ({ place }) => place);
  const banks: OpenBank[] = [];
  // By lane, the banks that have the last beat, and so may go on.
  const open = new Map<number, OpenBank[]>();
  [...placesOf(port, size)].forEach((places, beat) => {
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
        bank.uses.push({ word: bank.words - 1, time, lanes: together.map((exchange) => exchange.lane) });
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

export function bufferOf(schedule: Schedule, layout: Periodic, port: StreamLayout): PortBuffer {
  const [beats, lastUse] = [port.beats ?? 1, lastUseOf(schedule, port)];
  const packets = Math.max(2, packetsNeeded(port, lastUse - launchTime(schedule), layout.period));
  return { port, beats, banks: banksOf(schedule, layout, port), packets, lastUse };
}
