import { at, count, groupBy } from '../../../base/index.js';
import { inputsOf, outputsOf, type Point, type Stream } from '../../../kernel/index.js';
import { DEFAULT_DEPTH, isHeld, MAX_CELLS, topologyOf } from '../../../mapping/index.js';
import { streamedLayout, streamNamed } from '../../../shell/index.js';
import type { PacketLayout, Streamed, StreamLayout } from '../../../shell/index.js';
import { ADDER_LEVELS, stagesOfSum } from '../../codes/adder-tree.js';
import { encodeKernel } from '../../codes/sums.js';
import { sharedInputs, summedInputs, type Summable } from '../../passes/columns/column.js';
import { digitsNeeded, weightOf, type Term } from './digits.js';
import { watched } from './poison.js';

/** Inputs that are taken together, and kept until their results have passed the check. */
export interface Log {
  readonly name: 'paced' | 'held';
  readonly streams: readonly StreamLayout[];
  readonly depth: number;
  /** Registers between the log and the array. */
  readonly stages: number;
}

/**
 * An array of like columns, and the jobs that are dealt out to those that work. The first jobs are the digits of the
 * checksum, and the others are the design's own columns. Job j runs in slot j, and the slots are the healthy columns.
 */
export interface Fabric {
  readonly sums: Summable;
  readonly layout: PacketLayout;
  readonly digits: number;
  readonly digitBits: number;
  readonly jobs: number;
  /** The jobs of one pass, when the core is degraded. As many as `jobs` if it is too narrow for that. */
  readonly passJobs: number;
  readonly columns: number;
  /** Columns that work in the same cycle, and take their shared operands from one column before them. */
  readonly span: number;
  /** The array, and the control's view of it, in which one output stands for all. */
  readonly array: Streamed;
  readonly shell: Streamed;
  readonly poison?: Stream;
  readonly paced: Log;
  readonly held?: Log;
  /** Whether results come after a job's last beat, and not one for each beat. */
  readonly drains: boolean;
  /** The most results of one pass. */
  readonly block: number;
}

type Shape = Pick<Fabric, 'digits' | 'digitBits' | 'jobs' | 'passJobs' | 'columns' | 'span'>;

/** To tell from two rotations which of two jobs was wrong, there must be a third. */
const FEWEST_JOBS = 3;
const SPAN = 4;
export const CHECK_LEVELS = 3;
/** From a failed check to the first beat that is sent again. The routes settle meanwhile. */
export const RESTART_CYCLES = 3;
/** The input register, and the log. */
const LOG_CYCLES = 2;
/** A retry, a rotated run, and the replay. */
const RERUNS = 3;

function objectionTo({ array, axis }: Summable): string | undefined {
  const [first, ...others] = outputsOf(array.kernel);
  const odd = others.find(({ along }) => along !== first?.along);
  if (odd) return `a beat is checked as a whole, and ${odd.name} does not leave together with ${first?.name ?? ''}`;
  const digitwise = encodeKernel(array.kernel, axis, { typeOf: ({ type }) => type });
  return typeof digitwise === 'string' ? `it checks a sum digit by digit, but ${digitwise}` : undefined;
}

/** Each job's weight in a sum that must be zero: the checksum's digits less the data columns. */
export function termsOf({ digits, digitBits }: Pick<Fabric, 'digits' | 'digitBits'>, job: number): Term[] {
  return job < digits ? weightOf(job, digitBits) : [{ shift: 0, negative: true }];
}

function physicalArray(sums: Summable, shape: Shape): Pick<Fabric, 'array' | 'shell' | 'poison'> {
  const { jobs, columns, span } = shape;
  const { axis, array: logical } = sums;
  const { kernel, poison } = watched(logical.kernel, sharedInputs(sums));
  const { size, broadcast } = logical.mapping;
  const mapping = { ...logical.mapping, size: { ...size, [axis]: columns }, maxDepth: undefined, computes: undefined };
  const timed = topologyOf(kernel, { ...mapping, broadcast: { axis, span } });
  // One register after the routes, and one after the verdict.
  const holdBack = stagesOfSum(count(jobs).flatMap((job) => termsOf(shape, job)).length, CHECK_LEVELS) + 2;
  const array = { ...timed, holdBack, mapping: broadcast ? timed.mapping : mapping };
  const streams = [...inputsOf(kernel), at(outputsOf(kernel), 0)];
  return { array, shell: { ...array, kernel: { ...kernel, streams } }, poison };
}

function shapeOf(sums: Summable, spares: number): Shape {
  const { kernel, mapping } = sums.array;
  const types = summedInputs(sums).map(({ type }) => type);
  const digitBits = Math.min(...types.map(({ width }) => width));
  const modulus = Math.max(...outputsOf(kernel).map(({ type }) => type.width));
  const digits = Math.max(1, ...types.map((type) => digitsNeeded(type, sums.columns, digitBits, modulus)));
  const jobsFor = (columns: number): number => Math.max(FEWEST_JOBS, digits + columns);
  const [jobs, passJobs] = [jobsFor(sums.columns), jobsFor(Math.ceil(sums.columns / 2))];
  const columns = jobs + spares;
  // While there are spares, some column of each run is healthy.
  return { digits, digitBits, jobs, passJobs, columns, span: mapping.broadcast ? columns : Math.max(SPAN, spares + 1) };
}

export function planFabric(sums: Summable, spares: number, wantedBlock: number | undefined): Fabric | string {
  const objection = summedInputs(sums).length === 0 ? 'its columns have no input of their own' : objectionTo(sums);
  if (objection !== undefined) return objection;
  const shape = shapeOf(sums, spares);
  const pes = (sums.array.cells.length / sums.columns) * shape.columns;
  if (pes > MAX_CELLS) return `with its checks and spares it would have ${pes} PEs, and the limit is ${MAX_CELLS}`;
  const physical = physicalArray(sums, shape);
  const plain = streamedLayout(sums.array);
  const output = at(outputsOf(sums.array.kernel), 0);
  const drains = isHeld(sums.array, output);
  if (drains && wantedBlock !== undefined)
    return `block is for a result that follows each beat, and ${output.name} follows a whole packet`;

  const [pacedStreams, heldStreams] = [true, false].map((isPaced) =>
    inputsOf(plain).filter(({ beats }) => (beats === undefined) === isPaced),
  ) as [StreamLayout[], StreamLayout[]];
  const stagesFor = (streams: readonly StreamLayout[]): number =>
    summedInputs(sums).some(({ name }) => streams.some((stream) => stream.name === name))
      ? stagesOfSum(sums.columns, ADDER_LEVELS) + 1
      : 0;
  const { latency: ofArray = 0, beats: results = 1 } = streamNamed(streamedLayout(physical.shell), output.name);
  const latency = LOG_CYCLES + stagesFor(inputsOf(plain)) + ofArray;
  const rows = heldStreams[0]?.beats ?? 0;
  const block = drains ? results : (wantedBlock ?? Math.max(2, rows));
  const maxDepth = drains ? (plain.maxDepth ?? DEFAULT_DEPTH) : plain.maxDepth;
  // A packet that is too long keeps one beat more, which is its last.
  const unit = drains ? (maxDepth ?? 0) + 1 + results : 0;
  const rerun = RESTART_CYCLES + 2 + latency + 2 * Math.max(rows, block, unit);
  const log = (name: Log['name'], streams: readonly StreamLayout[], depth: number): Log => ({
    name,
    streams,
    depth,
    stages: stagesFor(streams),
  });
  return {
    ...shape,
    ...physical,
    sums,
    drains,
    block,
    paced: log('paced', pacedStreams, Math.max(block, latency + unit)),
    held: rows > 0 ? log('held', heldStreams, latency + rows - 1) : undefined,
    layout: {
      ...plain,
      streams: plain.streams.map((stream) => (stream.direction === 'out' ? { ...stream, latency } : stream)),
      maxDepth,
      pause: RERUNS * rerun + unit,
    },
  };
}

export function canDegrade({ jobs, passJobs }: Fabric): boolean {
  return passJobs < jobs;
}

export function logsOf({ paced, held }: Fabric): Log[] {
  return held ? [paced, held] : [paced];
}

/** At worst a pass has one beat, and loads the held values for that. */
export function intervalWithout({ columns, jobs, passJobs, held, block }: Fabric, lost: number): number | undefined {
  if (lost > columns - passJobs) return undefined;
  return lost > columns - jobs ? 2 * Math.max(block, held?.streams[0]?.beats ?? 1) : 0;
}

/** The PEs of each column. */
export function unitsOf({ array }: Fabric): Point[][] {
  const sites = array.cells.map(({ site }) => site);
  return [...groupBy(sites, (site) => site.at(-1)).values()];
}
