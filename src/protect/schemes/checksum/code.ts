import { at, count, UsageError } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { makeType, type Type } from '../../../hdl/index.js';
import { inputsOf, outputsOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { isHeld, type Topology } from '../../../mapping/index.js';
import type { Streamed } from '../../../shell/index.js';
import type { SumCheck } from '../../codes/comparison.js';
import { encodeKernel, growthOf, sumsIn, totalOf } from '../../codes/sums.js';
import { checkColumn, checkStream, summedInputs } from '../../passes/columns/column.js';
import type { Summable, WeightedColumn } from '../../passes/columns/column.js';
import { flagsIn, withoutFloats } from './floats.js';
import { FULL, isDead, lsbFirst, msbFirst, slackOf, weightsOf, type Precision } from './precision.js';

export interface CodeSettings {
  readonly checksums: number;
  readonly locate: boolean;
  readonly block?: number;
  readonly truncate: number;
  readonly from?: 'msb' | 'lsb';
}

/** The checks on an array, as planned before any hardware is built. */
export interface SumCode {
  /** The array as its ports have it. */
  readonly outer: Streamed;
  /** The array as its PEs have it: a trailer of sums can need wider operands. */
  readonly inner: Summable;
  readonly columns: readonly WeightedColumn[];
  /** The outputs that they check. */
  readonly summed: readonly Stream[];
  readonly precision: Precision;
  /** A beat's lanes against a check column. */
  rowCheck(stream: Stream, column: WeightedColumn): SumCheck;
  /** A lane's results in a block against a beat of the trailer. The lane may be a check column's. */
  columnCheck(stream: Stream, beat: number, column?: WeightedColumn): SumCheck;
}

/** Carries a refusal out of `planCode`. */
class Refused extends Error {}

function accepted(kernel: Kernel | string, context: string): Kernel {
  if (typeof kernel === 'string') throw new Refused(context + kernel);
  return kernel;
}

function precisionOf(sums: Summable, { truncate, from }: CodeSettings): Precision {
  if (truncate === 0) return FULL;
  const narrowest = Math.min(...[...summedInputs(sums), ...outputsOf(sums.array.kernel)].map(({ type }) => type.width));
  if (truncate >= narrowest) throw new Refused(`truncate=${truncate} leaves nothing of a value of ${narrowest} bits`);
  return from === 'lsb' ? lsbFirst(truncate) : msbFirst(narrowest - truncate);
}

/** The kernel of an array that also takes the sums of its own beats. */
function withTrailer(array: Topology, precision: Precision, total: bigint): Kernel {
  const { kernel, mapping } = array;
  const held = outputsOf(kernel).find((stream) => isHeld(array, stream));
  if (held)
    throw new Refused(`locate needs a result for each beat, and ${held.name} stays in its PE for a whole packet`);
  const compared = Math.max(...outputsOf(kernel).map(({ type }) => precision.bits(type.width)));
  const typeOf = ({ direction, type }: Stream): Type => {
    const more = Math.max(0, Math.min(growthOf(total) - precision.dropped, compared - type.width));
    // By an even number of bits, so that a flipped sign still flips the operand's parity once it is extended.
    return direction === 'out' ? type : makeType(type.width + more + (more % 2), type.signed, type.frac);
  };
  return accepted(encodeKernel(kernel, mapping.project, { typeOf }), 'locate sums the beats of a packet, but ');
}

function requireAlive(check: SumCheck, subject: string): void {
  if (!isDead(check)) return;
  const room =
    check.bits < 1 ? 'it has no bits left' : `its threshold is ${check.threshold}, and it has ${check.bits} bits`;
  throw new Refused(`the ${subject} could never fire: ${room}. Truncate less`);
}

/** One fault in a shared multiplier can corrupt two columns by any amounts, so the even and the odd have a sum each. */
function weightingsOf({ array, columns }: Summable, checksums: number): bigint[][] {
  if (!array.mapping.packing) return count(checksums).map((index) => weightsOf(index, columns));
  return count(Math.min(2, columns)).map((half) => count(columns).map((column) => BigInt(column % 2 === half)));
}

function settle(sums: Summable, settings: CodeSettings): SumCode {
  const { checksums, locate, block = sums.columns } = settings;
  const { axis, array } = sums;
  const { kernel, mapping } = array;
  const linear = accepted(withoutFloats(kernel, axis), '');
  if (linear !== kernel && (locate || settings.truncate > 0))
    throw new Refused('it has floats, and so takes neither locate nor truncate');
  const precision = precisionOf(sums, settings);
  const { dropped } = precision;
  const blockTotal = (beat: number): bigint => totalOf(weightsOf(beat, block));
  const outer = { ...array, hasLanesApart: true, trailer: locate ? { beats: checksums, block } : undefined };
  const carried = locate ? withTrailer(array, precision, blockTotal(checksums - 1)) : kernel;
  const inner = { ...sums, array: { ...outer, kernel: carried } };
  const twice = inputsOf(kernel).find(({ along }) => along !== axis && along !== mapping.project);
  if (locate && dropped > 0 && twice)
    throw new Refused(`${twice.name} would lose its low bits twice, in rows and in columns`);

  const columns = weightingsOf(sums, checksums).map((weights, index): WeightedColumn => {
    const part = locate ? carried : linear;
    const encoding = sumsIn(part, totalOf(weights), ({ type }) => precision.bits(type.width), dropped);
    const encoded = encodeKernel(part, axis, dropped > 0 ? { typeOf: encoding.typeOf } : encoding);
    const name = index === 0 ? 'check' : `check_${index}`;
    return {
      ...checkColumn(inner, accepted(encoded, 'from=lsb scales every term alike, but '), { name, index }),
      weights,
    };
  });

  const comparison = (of: Kernel, along: string, stream: Stream, total: bigint): SumCheck => {
    const slack = dropped === 0 ? 0n : slackOf(of, mapping, along, stream);
    if (slack === undefined)
      throw new Refused(`stream ${stream.name} is no bounded sum, so there is no threshold for it`);
    return { bits: precision.bits(stream.type.width), threshold: slack * total };
  };
  return {
    outer,
    inner,
    columns,
    summed: outputsOf(kernel).filter((stream) => !flagsIn(kernel).includes(stream)),
    precision,
    rowCheck: (stream, { weights }) => comparison(kernel, axis, stream, totalOf(weights)),
    // In the corner both operands have lost bits, and Davis allows for that twice over.
    columnCheck: (stream, beat, column) =>
      column
        ? comparison(column.topology.kernel, mapping.project, checkStream(column, stream), 2n * blockTotal(beat))
        : comparison(kernel, mapping.project, stream, blockTotal(beat)),
  };
}

/** The checks that some settings give on an array, or why they give none. */
export function planCode(sums: Summable, settings: CodeSettings): SumCode | Refusal {
  if (settings.block !== undefined && !settings.locate) throw new UsageError('block is for locate=true.');
  if (settings.from !== undefined && settings.truncate === 0) throw new UsageError('from is for truncate=1 or more.');
  try {
    const code = settle(sums, settings);
    const heaviest = settings.checksums - 1;
    for (const stream of code.summed) {
      requireAlive(code.rowCheck(stream, at(code.columns, heaviest)), `row check of ${stream.name}`);
      if (!settings.locate) continue;
      requireAlive(code.columnCheck(stream, heaviest), `column check of ${stream.name}`);
      requireAlive(code.columnCheck(stream, heaviest, at(code.columns, heaviest)), `corner check of ${stream.name}`);
    }
    return code;
  } catch (error) {
    if (error instanceof Refused) return error.message;
    throw error;
  }
}
