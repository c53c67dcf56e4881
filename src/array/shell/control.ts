import { at, count, own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { allOf, anyOf, HIGH, LOW } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import type { Register } from '../../hdl/parts.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { concat, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import { irregularityOf } from '../../kernel/regularity.js';
import { alarmKey } from '../alarms.js';
import { goesByRows, holdsAny, isHeld, outputStage, resultStage } from '../floorplan.js';
import type { Floorplan } from '../floorplan.js';
import { packetLayout, streamLayout } from '../layout.js';
import { framedIntake, leaderIntake } from './intake.js';
import type { Intake } from './intake.js';
import { nothingToPreload, preload } from './preload.js';
import { lastOwnMove, token } from './strobes.js';
import type { CellStrobe, Move } from './strobes.js';
import { NO_TRAILER, trailerControl } from './trailer.js';

/** While it is `due`, the next beat waits until so many stages ahead of it are empty. */
export interface Pause {
  readonly stages: number;
  readonly due: Bit;
  close(take: Bit): void;
}

/** What a scheme needs to be told, beyond what the plain datapath does. */
interface ControlOptions {
  /** Inputs that get the strobe `take`. */
  readonly watched?: readonly Stream[];
  /** Inputs that get `NAME:valid`, with a bit for each stage up to this one that says whether it holds a beat. */
  readonly tracked?: Dictionary<number>;
  /** Whether outputs get the strobe `sound`. */
  readonly marksSound?: boolean;
  /** With this, the PEs also get the strobe `busy`. */
  readonly pause?: (m: Part) => Pause;
  /** The key of an input that drops every beat under way, as a reset does. */
  readonly flush?: string;
}

/** Marks that travel with the beats, by stage. */
type Tokens = Readonly<Record<'valid' | 'last' | 'overlong' | 'trailer', (stage: number) => Bit>>;

/** Whether the beat being taken is one more than a packet may have. */
export function tooDeep(m: Part, maxDepth: number, take: Bit, last: Bit): Bit {
  const depth = m.register('depth', uint(bitsFor(maxDepth + 1)));
  const isFull = depth.eq(maxDepth).named('depth_full');
  depth.set(select(last, 0, depth.add(1).wrap(depth.type)), { when: take.and(last.or(isFull.not())) });
  return take.and(isFull);
}

function firstOfPacket(m: Part, take: Bit, last: Bit): Bit {
  return take.and(m.register('between_packets', bool, { reset: 1 }).set(last, { when: take }));
}

/** Keeps beats `interval` stages apart, and further when a scheme asks for a pause. */
function spacer(
  m: Part,
  interval: number,
  move: Move,
  pause?: Pause,
): { readonly rested: Bit; close(take: Bit): void } {
  if (interval === 1 && !pause) return { rested: HIGH, close: () => {} };
  const taken = m.register('recent_s1', bool);
  const recentAt = token(m, 'recent', taken, 1, move);
  const emptyFor = (stages: number): Bit => allOf(count(stages).map((step) => recentAt(step + 1).not()));
  return {
    rested: emptyFor(interval - 1).and(pause ? pause.due.not().or(emptyFor(pause.stages)) : HIGH),
    close: (take) => {
      taken.set(take, { when: move(1) });
      pause?.close(take);
    },
  };
}

interface Skid {
  readonly stream: Stream;
  readonly parked: Register<1>;
}

/** The handshake and the strobes of one output. */
function outletSignals(
  m: Part,
  plan: Floorplan,
  { stream, parked }: Skid,
  move: Move,
  tokens: Tokens,
  { marksSound }: ControlOptions,
): Dictionary<Value> {
  const { name, port } = streamLayout(plan, stream);
  const stage = outputStage(plan, stream);
  const drains = goesByRows(plan, stream);
  const room = move(drains ? Infinity : stage);
  const marks = isHeld(plan, stream) ? tokens.last : tokens.valid;
  const inAnyRow = (markAt: Tokens['last']): Bit => anyOf(count(plan.rows).map((row) => markAt(stage + row)));
  const committed = (label: string, mark: Bit): Bit =>
    select(parked, m.register(`${name}_parked_${label}`, bool).set(mark, { when: parked.not() }), mark);

  const fresh = (drains ? inAnyRow(tokens.last) : marks(stage)).and(room);
  const valid = parked.or(fresh).named(`${name}_valid`);
  parked.set(valid.and(m.flag(`${port}_tready`).not()));
  const overlong = (): Bit =>
    drains && plan.mapping.maxDepth !== undefined ? committed('overlong', inAnyRow(tokens.overlong)) : LOW;
  return {
    [`${port}_tvalid`]: valid,
    [`${port}_tlast`]: committed('last', tokens.last(drains ? stage + plan.rows - 1 : stage)),
    [`${name}:parked`]: parked,
    ...(marksSound && { [`${name}:sound`]: valid.and(overlong().not()) }),
    ...(plan.trailer && { [`${name}:fresh`]: fresh, [`${name}:trails`]: tokens.trailer(stage).and(room) }),
  };
}

/** Every handshake and strobe of the shell, and no data, so that a scheme can copy it cheaply. */
export function control(plan: Floorplan, options: ControlOptions = {}): Module {
  const m = new Part('control', { role: 'control', about: 'Handshakes, packet framing and the strobes of the array.' });
  const { kernel, rows, lastOffset } = plan;
  const layout = packetLayout(plan);
  const drains = holdsAny(plan, 'out');

  if (options.flush !== undefined) m.clearOn(m.flag(options.flush));
  const live = m.register('live', bool).set(HIGH);
  const skids = outputsOf(kernel).map((stream) => ({ stream, parked: m.register(`${stream.name}_parked`, bool) }));
  const room = allOf(skids.map(({ parked }) => parked.not())).named('room');

  const paced = inputsOf(layout).filter(({ beats }) => beats === undefined);
  const leader = leaderIntake(m, at(paced, 0), live, layout.keep);
  const followers = paced.slice(1).map((stream) => framedIntake(m, stream, live));
  const held: Intake[] = inputsOf(layout).flatMap((stream) =>
    paced.includes(stream) ? [] : framedIntake(m, stream, live),
  );
  const allPresent = (intakes: readonly Intake[]): Bit => allOf(intakes.map(({ present }) => present));
  const weights = held.length > 0 ? preload(m, plan, allPresent(held), room) : nothingToPreload(room);
  const { move } = weights;
  const trailer = plan.trailer ? trailerControl(m, plan.trailer) : NO_TRAILER;
  const signals: Record<string, Value> = { ...trailer.signals };

  // A job's last beat starts the drain, which needs the column buses for `rows` steps with no stop.
  const ended = m.register('last_s1', bool);
  const lastAt = token(m, 'last', ended, 1, move);
  const busesFree = allOf([weights.complete, ...count(drains ? rows - 1 : 0).map((step) => lastAt(step + 1).not())]);
  const mayGo = drains ? leader.last.not().or(busesFree) : HIGH;
  const spacing = spacer(m, plan.mapping.interval, move, options.pause?.(m));
  const steps = allOf([
    move(0),
    trailer.active.or(allPresent([leader, ...followers])),
    weights.armed,
    mayGo,
    spacing.rested,
  ]);
  const take = steps.and(trailer.active.not()).named('take_beat');
  spacing.close(take);
  ended.set(take.and(leader.last), { when: move(1) });
  weights.close(trailer.close({ taken: plan.trailer ? steps : take, last: leader.last, keeps: leader.user }));
  const validAt = token(m, 'valid', take, 0, move);

  const malformed = [leader, ...followers, ...held].map((intake) => {
    const { name, port } = intake.stream;
    const isPaced = !held.includes(intake);
    const [taken, expectsEnd] = isPaced ? [take, leader.last] : [weights.take, weights.ends];
    const { ready, malformed } = intake.close(taken, expectsEnd);
    signals[`${port}_tready`] = ready;
    if (intake.padding) signals[`${name}:padding`] = intake.padding;
    if (options.watched?.some((stream) => stream.name === name)) signals[`${name}:take`] = taken;
    const lastTracked = own(options.tracked ?? {}, name);
    if (lastTracked !== undefined) {
      const marks = isPaced ? validAt : token(m, `${name}_valid`, taken, 0, move);
      signals[`${name}:valid`] = concat(count(lastTracked + 1).map(marks));
    }
    return malformed;
  });
  signals[alarmKey('malformed')] = anyOf(malformed);
  const overflow = layout.maxDepth === undefined ? undefined : tooDeep(m, layout.maxDepth, take, leader.last);
  if (overflow) signals[alarmKey('overflow')] = overflow;

  const tokens: Tokens = {
    valid: validAt,
    last: lastAt,
    overlong: token(m, 'overlong', (overflow ?? LOW).and(leader.last), 0, move),
    trailer: token(m, 'trailer', steps.and(trailer.active), 0, move),
  };
  for (const skid of skids) Object.assign(signals, outletSignals(m, plan, skid, move, tokens, options));

  const strobe = (key: CellStrobe, bitAt: (offset: number) => Bit): void => {
    signals[key] = concat(count(lastOffset + 1).map(bitAt));
  };
  const sumStage = resultStage(plan) - 1;
  signals.move = concat(count(lastOwnMove(plan) + 1).map(move));
  if (held.length > 0) strobe('load', (offset) => weights.load(offset));
  const isIrregular = irregularityOf(kernel) !== undefined;
  if (isIrregular || kernel.streams.some((stream) => stream.next && isHeld(plan, stream))) {
    strobe('fire', (offset) => validAt(offset + sumStage).and(move(offset + sumStage)));
  }
  if (drains || isIrregular) {
    const firstAt = token(m, 'first', firstOfPacket(m, take, leader.last), 0, move);
    strobe('first', (offset) => firstAt(offset + sumStage));
  }
  if (options.pause) strobe('busy', (offset) => validAt(offset + sumStage));
  if (drains) strobe('drain', (offset) => lastAt(offset + resultStage(plan)));
  if (kernel.probes.some(({ form }) => own(form.extents, plan.mapping.project))) {
    strobe('last', (offset) => lastAt(offset + sumStage));
  }
  return m.finish(signals);
}
