import { arrayBlueprint } from '../../array/array.js';
import type { Fittings } from '../../array/array.js';
import type { Guarantee, Scheme } from '../../array/blueprint.js';
import { floorplan, laneKey } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import { orient } from '../../array/mapping.js';
import { mesh } from '../../array/mesh.js';
import { control } from '../../array/shell/control.js';
import { at, get } from '../../base/collections.js';
import { parameter } from '../../base/parameters.js';
import type { Family, Parameter } from '../../base/parameters.js';
import { assemble } from '../../hdl/assemble.js';
import { preserved } from '../../hdl/module.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { lockstep } from '../lockstep.js';
import { defineScheme, DETECTS_ANY_FLIP } from '../scheme.js';
import { audit } from './audit.js';
import { checkColumn } from './column.js';
import type { CheckColumn } from './column.js';
import { encodeKernel } from './encode.js';
import { encoder } from './encoder.js';
import { parityChecker } from './parity.js';

const WITHOUT_PARITY: Guarantee = {
  effect: 'detects',
  model: 'flip',
  sites: 'output',
  text: 'Detects one flip in a result on its way out. An operand that is spoilt on its way in can go unnoticed.',
};

/** The check column on the first axis that can take one, trying first the axis that leaves the packets as they are. */
function chooseColumn({ kernel, mapping }: Floorplan): CheckColumn | string {
  const free = mapping.axes.filter((axis) => outputsOf(kernel).every(({ along }) => along !== axis)).reverse();
  let refusal: string | undefined;
  for (const axis of free) {
    const encoded = encodeKernel(kernel, axis, get(mapping.size, axis));
    if (typeof encoded === 'string') {
      refusal ??= encoded;
      continue;
    }
    const beatAxis = mapping.axes.find((other) => other !== axis);
    return checkColumn(floorplan(kernel, orient(kernel, mapping, beatAxis)), axis, encoded);
  }
  return refusal ?? 'an output runs along every axis of the array, so no results stand side by side to be summed';
}

function fittings(column: CheckColumn, withParity: boolean): Fittings {
  const { array, axis, plan, lastColumn } = column;
  const inputs = inputsOf(array.kernel);
  const watched = withParity ? inputs : [];
  const taps = inputs
    .filter(({ along }) => along === axis)
    .flatMap((stream) => lastColumn.map((cell, row) => ({ stream, cell, key: laneKey(stream, at(plan.cells, row)) })));
  const checks = [
    ...inputs.filter(({ along }) => along !== axis).map((stream) => encoder(column, stream)),
    mesh(plan, { prefix: 'check_' }),
    ...watched.map((stream) => parityChecker(column, stream)),
    ...outputsOf(array.kernel).map((stream) => audit(column, stream)),
  ];
  const about = 'The check column, operand parity and the comparison of sums.';
  return {
    control: lockstep(control(array, watched)),
    mesh: mesh(array, { taps }),
    // Preserved, because in a narrow array a check register can equal the one that it checks.
    added: [preserved(assemble('guard', checks, [], { role: 'checker', about }))],
  };
}

export const checksum: Family<Scheme, { readonly parity: Parameter<boolean> }> = defineScheme({
  name: 'checksum',
  about: 'One check column, operand parity and duplicated control, for a kernel that is linear.',
  parameters: {
    parity: parameter.flag({
      default: true,
      about: 'Operand parity. Without it this is the textbook scheme, with its hole',
    }),
  },
  apply: ({ plan }, { parity }) => {
    const column = plan ? chooseColumn(plan) : 'it is not made from a kernel, so there are no sums to check';
    if (typeof column === 'string') return { refusal: column };
    return {
      blueprint: arrayBlueprint(column.array, () => fittings(column, parity)),
      guarantee: parity ? DETECTS_ANY_FLIP : WITHOUT_PARITY,
    };
  },
});
