import { ADDRESS } from '../../bus/index.js';
import {
  allOf,
  anyOf,
  bool,
  HIGH,
  incremented,
  LOW,
  select,
  type Bit,
  type Module,
  type Value,
} from '../../hdl/index.js';
import { Part, readAll, type Monitor, type Signal } from '../../hdl/signals/index.js';
import { indexOf, type Geometry } from '../geometry.js';
import { codeOf, COMMAND, RESULT, STATE, type Result } from '../registers.js';
import { AGREES, CORRUPT, OUTCOME, RUNNING, TASK, TROUBLE, wiresOf } from '../wires.js';
import { readPort, writePort } from './ports.js';

interface Progress {
  readonly starts: Bit;
  /** A descriptor is done, or a tile is written: for a layer, a row of tiles. */
  readonly endsDescriptor: Bit;
  readonly endsTile: Bit;
  /** A fault has stopped the work. */
  readonly faults: Bit;
}

/** Keeps the place to go back to after a fault. Gives the bit that says that a tile has had all its tries. */
function checkpoint(
  m: Part,
  written: Signal,
  tries: number,
  { starts, endsDescriptor, endsTile, faults }: Progress,
): Bit {
  const state = m.group(
    "The descriptor's tiles that are written, the faults since the last of them, and the chain's retries.",
  );
  const [tiles, failures] = [state.register('tiles', written.type), state.register('failures', indexOf(tries))];
  const [retries, isFresh] = [state.register('retries', STATE.retries.type), starts.or(endsDescriptor)];
  const givesUp = faults.and(failures.eq(tries - 1)).named('gives_up');
  tiles.set(select(isFresh, 0, incremented(tiles)), { when: isFresh.or(endsTile) });
  failures.set(select(faults, incremented(failures), 0), { when: anyOf([faults, isFresh, endsTile]) });
  retries.set(select(starts, 0, incremented(retries)), {
    when: starts.or(allOf([faults, givesUp.not(), retries.all().not()])),
  });
  m.drive(written, tiles);
  m.drive(STATE.retries, retries);
  return givesUp;
}

/**
 * Walks the chain. Whatever stops a descriptor, be it its end, a fault, an error or an abort, the supervisor does one thing: it
 * holds the datapath in reset until the bus is idle. Then it starts the next descriptor or the same one, or ends the chain.
 */
export function supervisor(geometry: Geometry, monitor: Monitor): Module {
  const m = new Part(
    'supervisor',
    'Walks the chain of descriptors, drives the bus, and restarts the datapath.',
    'control',
  );
  const { tries } = geometry;
  const state = m.group(
    'Whether a chain runs, whether the datapath is out of reset, the descriptor, and how the chain ends, or 0.',
  );
  const [busy, running] = [state.register('busy', bool), state.register('running', bool)];
  const [current, result] = [state.register('current', ADDRESS), state.register('result', RESULT)];
  const [command, outcome] = [readAll(m, COMMAND), readAll(m, OUTCOME.fields)];

  const [trouble, agrees] = tries === undefined ? [LOW, HIGH] : [m.read(TROUBLE), m.read(AGREES)];
  const isOpen = busy.and(result.any().not()).named('is_open');
  const isSound = allOf([isOpen, running, trouble.not(), agrees]).named('is_sound');
  const [reads, writes] = [readPort(m, geometry, isSound), writePort(m, geometry, isSound, running.not())];
  const isIdle = reads.isIdle.and(writes.isIdle).named('bus_is_idle');

  const starts = command.start.and(busy.not()).named('starts');
  const reports = isSound.and(m.read(OUTCOME.valid)).named('reports');
  const isDone = outcome.result.eq(codeOf('done'));
  // Only once every write has its response, since the next descriptor may read what this one wrote.
  const endsDescriptor = allOf([reports, isDone, isIdle, reads.failed.not(), writes.failed.not()]).named(
    'ends_descriptor',
  );
  const follows = outcome.next.any();
  const progress = {
    starts,
    endsDescriptor,
    endsTile: writes.passesCheckpoint,
    faults: isOpen.and(trouble).named('faults'),
  };
  const givesUp = tries === undefined ? LOW : checkpoint(m, wiresOf(geometry).written, tries, progress);

  const own = (name: Result, when: Bit): readonly [Bit, number] => [when, codeOf(name)];
  const endings: readonly (readonly [when: Bit, code: Value | number])[] = [
    own('read_error', reads.failed),
    own('write_error', writes.failed),
    // The reads of a layer that is tried again may come right.
    own('corrupt', allOf([running, m.read(CORRUPT), tries === undefined ? HIGH : givesUp])),
    own('fault', givesUp),
    [reports.and(isDone.not()), outcome.result],
    own('done', endsDescriptor.and(follows.not())),
    own('aborted', command.abort),
  ];
  const ends = isOpen.and(anyOf(endings.map(([when]) => when))).named('ends_chain');
  const code = endings.reduceRight<Value | number>((later, [when, value]) => select(when, value, later), 0);
  result.set(select(starts, 0, code), { when: starts.or(ends) });
  current.set(select(starts, command.chain, outcome.next), { when: starts.or(endsDescriptor.and(follows)) });
  running.set(select(running, anyOf([ends, endsDescriptor, trouble]).not(), isIdle.and(ends.not())));
  busy.set(starts, { when: starts.or(allOf([isOpen.not(), running.not(), isIdle])) });

  const endsIn = (...names: Result[]): Bit => busy.and(anyOf(names.map((name) => result.eq(codeOf(name)))));
  monitor.raise(m, 'fault', 'supervisor', endsIn('read_error', 'write_error', 'fault', 'corrupt'));
  m.raise('malformed', endsIn('misaligned', 'malformed'));
  m.drive(RUNNING, running);
  m.drive(TASK.go, isOpen);
  m.drive(STATE.busy, busy);
  m.drive(STATE.result, result);
  m.drive(STATE.current, current);
  return m.finish();
}
