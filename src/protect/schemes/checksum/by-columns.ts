import type { Hardening } from '../../../array/index.js';
import { at } from '../../../base/index.js';
import { projected, type Arrays, type Blueprint } from '../../../design/index.js';
import { asReplica } from '../../../hdl/index.js';
import { group } from '../../../hdl/signals/index.js';
import { inputsOf, type Stream } from '../../../kernel/index.js';
import { isHeld } from '../../../mapping/index.js';
import { checkArray, checkedArray, sharedTaps, summedInputs, withTaps } from '../../passes/columns/column.js';
import { encoderAtArray, encoderAtPort, type Encoder } from '../../passes/columns/encoder.js';
import { parityChecker, partingPoints } from '../../passes/columns/parity.js';
import { audit } from './audit.js';
import type { SumCode } from './code.js';
import { addendsOf, flagChecks } from './floats.js';
import { trailerFeeder } from './locate.js';

/** A projection with its check columns beside it. */
export function byColumns(code: SumCode, withParity: boolean, hardening: Hardening): Blueprint {
  const [{ outer, inner: sums, columns, precision }, { monitor }] = [code, hardening];
  const inputs = inputsOf(outer.kernel).map((stream, position) => ({
    stream,
    type: at(inputsOf(sums.array.kernel), position).type,
  }));
  // A trailer's sums join a paced input after the port.
  const atPort = summedInputs(sums)
    .filter((stream) => withParity && (!outer.trailer || isHeld(sums.array, stream)))
    .map(({ name }) => name);
  const encoderOf = ({ name }: Stream): Encoder => (atPort.includes(name) ? encoderAtPort : encoderAtArray);
  // A monitor has parity on every input, so that it can tell a fault there from one in the array.
  const withOwnParity = inputs.filter(({ stream }) => withParity && (monitor.on || !atPort.includes(stream.name)));
  const arrays: Arrays = () => [
    withTaps(checkedArray(sums.array), columns.flatMap(sharedTaps)),
    ...columns.map(checkArray),
  ];

  return projected(outer, arrays, (shell, main, ...beside) => {
    const checks = [
      ...columns.flatMap((column, index) => [
        ...summedInputs(column).map((stream) =>
          encoderOf(stream)(shell, column, stream, addendsOf(stream, precision.dropped)),
        ),
        shell.mesh(at(beside, index)),
      ]),
      ...withOwnParity.map(({ stream, type }) =>
        parityChecker(shell, stream, partingPoints(at(columns, 0), stream), monitor, type),
      ),
      ...code.summed.map((stream) => audit(shell, code, stream, monitor)),
      ...flagChecks(shell, outer, monitor),
    ];
    const about = 'The check columns, operand parity and the comparison of sums.';
    // Preserved, because in a narrow array a check register can equal the one that it checks.
    const guard = asReplica(group('guard', checks, [], { role: 'checker', about }));
    const feeders = inputs.map(({ stream, type }) => trailerFeeder(shell, code, stream, type));
    return shell.engine([...feeders, shell.mesh(main), ...shell.collectors(), guard], hardening);
  });
}
