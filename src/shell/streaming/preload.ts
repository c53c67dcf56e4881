import { at, count } from '../../base/index.js';
import { anyOf, bool, HIGH, LOW, select, type Bit, type Builder } from '../../hdl/index.js';
import { loadStages, rowPace, type Topology } from '../../mapping/index.js';
import { token, type Move } from '../stages.js';

/** The timing of loading held inputs into the PEs. */
interface Preload {
  readonly move: Move;
  /** A row is taken, and whether it is the last. */
  readonly take: Bit;
  readonly ends: Bit;
  /** The PEs have this job's values, or will get each just in time. */
  readonly armed: Bit;
  /** No row of this job is still to come. */
  readonly complete: Bit;
  /** Whether the PEs at an offset take a held value now. */
  load(offset: number): Bit;
  /** Finishes the logic: `release` says that the job has no more use for the values. */
  close(release: Bit): void;
}

/** Whether a job's first row is there to be taken, and whether its next one is. */
interface Arrivals {
  readonly first: Bit;
  readonly next: Bit;
}

export function nothingToPreload(room: Bit): Preload {
  return { move: () => room, take: LOW, ends: LOW, armed: HIGH, complete: HIGH, load: () => LOW, close: () => {} };
}

/**
 * New values sweep through the array on the same diagonal as the job's first beat, so a PE needs no second register
 * and jobs need no gap. A late row stops only the stages at and behind the sweep: earlier results still come out.
 */
export function preload(m: Builder, topology: Topology, arrivals: Arrivals, room: Bit): Preload {
  const [stages, pace] = [loadStages(topology), rowPace(topology)];
  const state = m.group('The load of held values: this job has its own, and which of its rows have been taken.');
  const loaded = state.register('loaded', bool);
  const passed = count(stages - 1).map((stage) => state.register(`${pace > 1 ? 'stage' : 'row'}_${stage}_in`, bool));
  const loading = passed[0] ?? LOW;
  const sweepAt = (stage: number): Bit => (passed[stage - 1] ?? HIGH).and(passed[stage]?.not() ?? HIGH);

  // Where rows are several stages apart, the sweep goes on between them with no beat.
  const isBetween = anyOf(count(stages).flatMap((stage) => (stage % pace === 0 ? [] : sweepAt(stage))));
  const next = arrivals.next.or(isBetween);
  const sweeps = room
    .and(select(loading, next, arrivals.first.and(loaded.not())))
    .named(pace > 1 ? 'sweeps' : 'take_row');
  const take = sweeps.and(isBetween.not());
  const ends = sweepAt(stages - 1);
  const starts = sweeps.and(loading.not()).named('load_starts');
  const finishes = sweeps.and(ends).named('load_ends');
  passed.forEach((row, index) => row.set(select(finishes, LOW, select(sweeps, passed[index - 1] ?? HIGH, row))));

  const unblocked = (stage: number): Bit => next.or((passed[Math.max(0, stage - 1)] ?? LOW).not());
  const moves = count(stages).map((stage) => room.and(unblocked(stage)).named(`move_${stage}`));
  const move: Move = (stage) => (stage < stages ? at(moves, stage) : room);
  const tail = token(
    m.group('After the last row is taken, the diagonal of PEs that loads next.', false),
    'sweep',
    finishes,
    stages - 1,
    () => room,
  );
  return {
    move,
    take,
    ends,
    armed: loaded.or(starts),
    complete: loaded.and(loading.not()),
    load: (offset) => (offset < stages ? sweeps.and(sweepAt(offset)) : tail(offset).and(room)),
    close: (release) => void loaded.set(loaded.or(starts).and(release.not())),
  };
}
