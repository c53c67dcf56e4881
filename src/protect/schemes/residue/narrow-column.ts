import type { Hardening } from '../../../array/index.js';
import { projected, type Arrays, type Blueprint } from '../../../design/index.js';
import { asReplica } from '../../../hdl/index.js';
import { group } from '../../../hdl/signals/index.js';
import { inputsOf, outputsOf } from '../../../kernel/index.js';
import { longestExtents, projectedArray, type Topology } from '../../../mapping/index.js';
import { exactSum } from '../../codes/exact-sum.js';
import {
  checkArray,
  checkColumn,
  sharedInputs,
  sharedTaps,
  summable,
  summedInputs,
  withTaps,
} from '../../passes/columns/column.js';
import { parityChecker } from '../../passes/columns/parity.js';
import { parityChecked } from '../../passes/stores/parity.js';
import { residueAudit, showsWraps, wideCollector } from './audit.js';
import { residueEncoder, residueKernel } from './column.js';
import type { Modulus } from '../../codes/modulus.js';
import { arrayWithParity, checkWithParity, farEdge, parityFeeder, parityIsEnough } from './operand-parity.js';

/** The array with one narrow check column; absent unless every output is a linear sum of bounded length. */
export function withNarrowColumn(topology: Topology, modulus: Modulus, hardening: Hardening): Blueprint | undefined {
  const [found, { monitor }] = [summable(topology), hardening];
  if (typeof found === 'string') return undefined;
  const outer = found.array;
  const outputs = outputsOf(outer.kernel).flatMap(
    (stream) => exactSum(outer.kernel, longestExtents(outer), stream, showsWraps) ?? [],
  );
  if (outputs.length < outputsOf(outer.kernel).length) return undefined;
  const streams = outputs.map(({ stream }) => stream);
  const sums = {
    ...found,
    array: { ...outer, kernel: { ...outer.kernel, streams: [...inputsOf(outer.kernel), ...streams] } },
  };
  const check = residueKernel(sums, outputs, modulus);
  if (!check) return undefined;

  const withParity = parityIsEnough(sums, outputs);
  const [array, kernel] = withParity
    ? [arrayWithParity(sums, streams), checkWithParity(sums, streams, check.kernel)]
    : [sums.array, check.kernel];
  const column = checkColumn({ ...sums, array }, kernel, { name: 'check', index: 0 });
  const edges = (withParity ? sharedInputs(column) : []).map((stream) => ({ stream, ...farEdge(column, stream) }));
  const arrays: Arrays = () => {
    const taps = [...sharedTaps(column), ...edges.flatMap((edge) => edge.taps)];
    return [withTaps(projectedArray(array), taps), checkArray(column)];
  };

  return projected(outer, arrays, (shell, main, beside) => {
    const checks = [
      residueEncoder(shell, column, check.factors, modulus),
      ...(withParity ? summedInputs(column) : []).map((stream) => parityFeeder(shell, column, stream)),
      shell.mesh(beside),
      ...edges.map(({ stream, groups }) => parityChecker(shell, stream, groups, monitor)),
      ...outputs.map((output) => residueAudit(shell, column, output, { modulus, monitor, withParity })),
    ];
    const guard = asReplica(
      group('guard', checks, [], { role: 'checker', about: 'The check column, and the checks on it.' }),
    );
    const parts = [
      ...shell.feeders(),
      shell.mesh(main),
      ...outputs.map((output) => wideCollector(shell, output)),
      guard,
    ];
    return withParity ? shell.engine(parts, hardening) : parityChecked(shell.engine(parts), monitor);
  });
}
