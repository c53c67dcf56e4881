import { laneKey } from '../../array/floorplan.js';
import { Strobes } from '../../array/shell/strobes.js';
import { at, byName, get, memoized, own } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { netNode, substitute } from '../../hdl/construct.js';
import type { Expression } from '../../hdl/expression.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import { Value } from '../../hdl/value.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { beneathCasts } from '../../kernel/reduction.js';
import { laneGroups, sharedInputs, summedInputs } from '../columns/column.js';
import type { CheckColumn, Summable } from '../columns/column.js';
import { ADDER_LEVELS } from '../columns/encoder.js';
import { linearSums } from '../columns/linear.js';
import type { Algebra } from '../columns/linear.js';
import { stagedTree } from '../columns/staged.js';
import type { ExactSum } from '../columns/widen.js';
import type { Modulus, Residue } from './modulus.js';

/** A value that all columns share, which the check column takes as a stream of its own: a residue, or a condition. */
export interface Factor {
  readonly stream: Stream;
  /** Over the shared inputs. */
  readonly source: Expression;
}

interface ResidueKernel {
  readonly kernel: Kernel;
  readonly factors: readonly Factor[];
}

export function streamValue({ name, type }: Stream): Value {
  return new Value(netNode(name, type));
}

/** The kernel that gives the residues of the sums of the outputs; absent if a term is not linear, or can wrap. */
export function residueKernel(
  sums: Summable,
  outputs: readonly ExactSum[],
  modulus: Modulus,
): ResidueKernel | undefined {
  const { array, columns } = sums;
  const summed = byName(summedInputs(sums), (stream): Stream => ({ ...stream, type: modulus.type }));
  const factors: Factor[] = [];
  const factor = (source: Value): Value => {
    const stream = { ...at(sharedInputs(sums), 0), name: `shared:${factors.length}`, type: source.type };
    factors.push({ stream, source: source.node });
    return streamValue(stream);
  };
  const residueOf = memoized((shared: Expression): Residue => {
    const direct = modulus.of(new Value(shared));
    return shared.kind === 'constant' ? direct : modulus.of(factor(modulus.settle(direct)));
  });
  const algebra: Algebra<Residue> = {
    repeated: (shared) => modulus.scale(residueOf(beneathCasts(shared)), BigInt(columns)),
    add: (operator, left, right) => modulus.add(left, operator === 'add' ? right : modulus.negate(right)),
    times: (sum, shared) =>
      shared.kind === 'constant'
        ? modulus.scale(sum, shared.value)
        : modulus.times(sum, residueOf(beneathCasts(shared))),
    shifted: (sum, places) => modulus.scale(sum, 1n << BigInt(places)),
    select: (shared, ifTrue, ifFalse) => modulus.select(factor(new Value(shared)).as(bool), ifTrue, ifFalse),
  };
  const sumOf = linearSums(
    outputs.map(({ term }) => term),
    ({ name }) => {
      const stream = own(summed, name);
      return stream && { value: modulus.of(streamValue(stream)), exactBits: Infinity };
    },
    algebra,
  );

  const checks: Stream[] = [];
  for (const { stream, start, term } of outputs) {
    const sum = sumOf(term);
    if ('culprit' in sum || sum.exactBits < Infinity) return undefined;
    const check = { ...stream, type: modulus.type, init: modulus.reduce(start * BigInt(columns)) };
    checks.push({ ...check, next: modulus.settle(modulus.add(modulus.of(streamValue(check)), sum.value)).node });
  }
  const streams = [...factors.map(({ stream }) => stream), ...Object.values(summed), ...checks];
  return { kernel: { ...array.kernel, streams }, factors };
}

/** Feeds the check column: the residues of the sums of the lanes, and of what the columns share. */
export function residueEncoder(column: CheckColumn, factors: readonly Factor[], modulus: Modulus): Module {
  const m = new Part('residue_encoder', { about: "Takes the residues of the check column's operands." });
  const { move } = new Strobes(m, column.array);
  const shared = byName(sharedInputs(column), (stream) => stream);
  const ofShared = column.plan.cells.flatMap((cell) => {
    const sources = factors.map(({ source }) => source);
    const here = substitute(sources, ({ name, type }) => m.read(laneKey(get(shared, name), cell), type).node);
    return factors.map(({ stream, source }): [string, Value] => [laneKey(stream, cell), new Value(here(source))]);
  });
  const ofSums = summedInputs(column).flatMap((stream) =>
    laneGroups(column, stream).map(({ check, lanes }): [string, Value] => {
      const entering = lanes.map(({ cell }) => ({
        item: modulus.of(m.read(laneKey(stream, cell), stream.type)),
        stage: cell.offset,
      }));
      const sum = stagedTree(
        entering,
        { to: check.offset, levels: ADDER_LEVELS },
        (left, right) => modulus.add(left, right),
        // One fold a stage keeps the sum from growing, and the path short.
        (partial, suffix, stage) => modulus.store(m, `${stream.name}_sum${suffix}`, modulus.fold(partial), move(stage)),
      );
      return [laneKey(stream, check), modulus.settle(sum)];
    }),
  );
  return m.finish(Object.fromEntries([...ofShared, ...ofSums]));
}
