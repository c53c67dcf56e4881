import { laneAt } from '../../../array/index.js';
import { at, byName, get, memoized, own } from '../../../base/index.js';
import { bool, Value, type Module } from '../../../hdl/index.js';
import { netNode, substitute, type Expression } from '../../../hdl/nodes/index.js';
import { Part } from '../../../hdl/signals/index.js';
import { beneathCasts, type Kernel, type Stream } from '../../../kernel/index.js';
import type { StreamingShell } from '../../../shell/index.js';
import { ADDER_LEVELS, stagedTree } from '../../codes/adder-tree.js';
import type { ExactSum } from '../../codes/exact-sum.js';
import { linearSums, type Algebra } from '../../codes/linear.js';
import { checkStream, laneGroups, sharedInputs, summedInputs } from '../../passes/columns/column.js';
import type { CheckColumn, Summable } from '../../passes/columns/column.js';
import type { Modulus, Residue } from '../../codes/modulus.js';

/** A value that all columns share, which the check column takes as a stream of its own: a residue, or a condition. */
interface Factor {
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
    const stream = { ...at(sharedInputs(sums), 0), name: `shared:${factors.length}`, type: source.type, isCheck: true };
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
export function residueEncoder(
  shell: StreamingShell,
  column: CheckColumn,
  factors: readonly Factor[],
  modulus: Modulus,
): Module {
  const m = new Part('residue_encoder', "Takes the residues of the check column's operands.");
  const move = shell.movesIn(m);
  const shared = byName(sharedInputs(column), (stream) => stream);
  for (const { site } of column.topology.cells) {
    const here = substitute(
      factors.map(({ source }) => source),
      ({ name }) => m.read(laneAt(get(shared, name), site)).node,
    );
    for (const { stream, source } of factors) m.drive(laneAt(stream, site), new Value(here(source)));
  }
  for (const stream of summedInputs(column)) {
    for (const { check, lanes } of laneGroups(column, stream)) {
      const entering = lanes.map(({ cell }) => ({
        item: modulus.of(m.read(laneAt(stream, cell.site))),
        stage: cell.offset,
      }));
      const sum = stagedTree(
        entering,
        { to: check.offset, levels: ADDER_LEVELS },
        (left, right) => modulus.add(left, right),
        // One fold a stage keeps the sum from growing, and the path short.
        (partial, suffix, stage) => modulus.store(m, `${stream.name}_sum${suffix}`, modulus.fold(partial), move(stage)),
      );
      m.drive(laneAt(checkStream(column, stream), check.site), modulus.settle(sum));
    }
  }
  return m.finish();
}
