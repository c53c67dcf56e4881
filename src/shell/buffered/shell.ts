import { get, type Dictionary } from '../../base/index.js';
import { allOf, bitsFor, bool, ringCounter, uint, type Bit, type Registers, type Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import { paddedIntake } from '../intake.js';
import { axisOf, type PacketLayout, type StreamLayout } from '../packets.js';
import { Shell } from '../shell.js';
import { Sequencer } from './sequencer.js';

/** Three cycles from an input's last beat to the first of its job, and two from a result's last write to its first beat. */
export const SHELL_CYCLES = 5;

/** The packets that a buffer must hold for jobs to follow each other, if each is in use for so long after its launch. */
export function packetsNeeded({ beats = 1 }: StreamLayout, inUse: number, period: number): number {
  // A packet occupies the buffer from its first write to its last read, and each counter lags a cycle.
  return Math.ceil((inUse + beats + 2) / period);
}

/** A port, and the memory behind it. That has room for several packets, so that the array never has to stop. */
export interface Store {
  readonly port: StreamLayout;
  readonly packets: number;
  /** The time of a job at which the array reads it or writes it for the last time. */
  readonly lastUse: number;
}

/** The handshake of a port, with the count of the packets in its store. */
interface FlowControl {
  /** A beat goes into the store, or comes out. */
  readonly moves: Bit;
  readonly beat: Value;
  /** Whether a job could be launched, as far as this port goes. */
  readonly allows: Bit;
  /** `isDone` is high once for each job, when the array has used the store for the last time. */
  close(launches: Bit, isDone: Bit): void;
}

function packetCount(
  m: Registers,
  name: string,
  packets: number,
): { readonly held: Value; close(up: Bit, down: Bit): void } {
  const held = m.register(name, uint(bitsFor(packets + 1)));
  return { held, close: (up, down) => void held.set(held.add(up).sub(down).wrap(held.type).named(`${name}_next`)) };
}

function inflow(m: Part, { port, packets }: Store): FlowControl {
  const { name, beats = 1 } = port;
  const intake = paddedIntake(m, port);
  const state = m.group(
    `Whole packets of ${name} that are stored, those that wait for a job, and the beat that comes next.`,
  );
  const [kept, waiting] = [
    packetCount(state, `${name}_stored`, packets),
    packetCount(state, `${name}_waiting`, packets),
  ];
  const moves = intake.present.and(kept.held.ne(packets)).named(`${name}_take`);
  const beat = ringCounter(state, `${name}_beat`, beats, moves);
  const ends = beat.eq(beats - 1).named(`${name}_ends`);
  intake.close(moves, ends);

  const close: FlowControl['close'] = (launches, isDone) => {
    kept.close(moves.and(ends), isDone);
    waiting.close(moves.and(ends), launches);
  };
  return { moves, beat, allows: waiting.held.any(), close };
}

function outflow(m: Part, { port, packets }: Store): FlowControl {
  const [{ name, beats = 1 }, axis] = [port, axisOf(port)];
  const state = m.group(
    `Packets of ${name} that jobs have claimed room for, those that are finished, and the beat at the port.`,
  );
  const [claimed, finished] = [
    packetCount(state, `${name}_claimed`, packets),
    packetCount(state, `${name}_finished`, packets),
  ];
  const valid = state.register(`${name}_valid`, bool);
  const isFree = valid.not().or(m.read(axis.ready)).named(`${name}_free`);
  const moves = isFree.and(finished.held.any()).named(`${name}_send`);
  const beat = ringCounter(state, `${name}_beat`, beats, moves);
  const ends = beat.eq(beats - 1).named(`${name}_ends`);
  m.drive(axis.valid, valid.set(moves, { when: isFree }));
  m.drive(axis.last, state.register(`${name}_last`, bool).set(ends, { when: moves }));

  const close: FlowControl['close'] = (launches, isDone) => {
    finished.close(isDone, moves.and(ends));
    claimed.close(launches, moves.and(ends));
  };
  return { moves, beat, allows: claimed.held.ne(packets), close };
}

/** The shell of an array that never stalls: a job starts once all its inputs are stored and there is room for its results. */
export abstract class BufferedShell extends Shell {
  readonly sequencer: Sequencer;
  /** Pointers into the stores. */
  readonly pointers: Registers;
  protected readonly flows: Dictionary<FlowControl>;

  /** `times` are the period, and a job's first and last times. */
  constructor(
    name: string,
    layout: PacketLayout,
    stores: readonly Store[],
    times: readonly [period: number, first: number, last: number],
  ) {
    super(layout, {
      engine: `The array of ${name} between its buffers.`,
      control: 'Handshakes, buffer addresses and the schedule of the array.',
    });
    const { m } = this;
    this.sequencer = new Sequencer(m, ...times);
    this.pointers = m.group('Where each buffer is written and read.');
    this.flows = Object.fromEntries(
      stores.map((store) => [store.port.name, store.port.direction === 'in' ? inflow(m, store) : outflow(m, store)]),
    );
  }

  /** High when a beat goes into a port's store, or comes out. */
  moves({ name }: StreamLayout): Bit {
    return get(this.flows, name).moves;
  }

  /** Whether every port allows a job. */
  protected isReady(): Bit {
    return allOf(Object.values(this.flows).map(({ allows }) => allows));
  }
}
