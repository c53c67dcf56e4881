import { keptApart, type Hardening } from '../../../array/index.js';
import { at } from '../../../base/index.js';
import { projected, type Arrays, type Blueprint } from '../../../design/index.js';
import { preserved } from '../../../hdl/index.js';
import { group } from '../../../hdl/signals/index.js';
import { inputsOf, outputsOf } from '../../../kernel/index.js';
import { projectedArray } from '../../../mapping/index.js';
import { checkArray, sharedTaps, summedInputs, withTaps } from '../../passes/columns/column.js';
import { encoder } from '../../passes/columns/encoder.js';
import { parityChecker, partingPoints } from '../../passes/columns/parity.js';
import { audit } from './audit.js';
import type { SumCode } from './code.js';
import { trailerFeeder } from './locate.js';

/** A projection with its check columns beside it. */
export function byColumns(code: SumCode, withParity: boolean, hardening: Hardening): Blueprint {
  const [{ outer, inner: sums, columns, precision }, { monitor }] = [code, hardening];
  const inputs = inputsOf(outer.kernel).map((stream, position) => ({
    stream,
    type: at(inputsOf(sums.array.kernel), position).type,
  }));
  const arrays: Arrays = () => [
    keptApart(withTaps(projectedArray(sums.array), columns.flatMap(sharedTaps))),
    ...columns.map(checkArray),
  ];

  return projected(outer, arrays, (shell, main, ...beside) => {
    const checks = [
      ...columns.flatMap((column, index) => [
        ...summedInputs(column).map((stream) => encoder(shell, column, stream, precision.dropped)),
        shell.mesh(at(beside, index)),
      ]),
      ...(withParity ? inputs : []).map(({ stream, type }) =>
        parityChecker(shell, stream, partingPoints(at(columns, 0), stream), monitor, type),
      ),
      ...outputsOf(outer.kernel).map((stream) => audit(shell, code, stream, monitor)),
    ];
    const about = 'The check columns, operand parity and the comparison of sums.';
    // Preserved, because in a narrow array a check register can equal the one that it checks.
    const guard = preserved(group('guard', checks, [], { role: 'checker', about }));
    const feeders = inputs.map(({ stream, type }) => trailerFeeder(shell, code, stream, type));
    return shell.engine([...feeders, shell.mesh(main), ...shell.collectors(), guard], hardening);
  });
}
