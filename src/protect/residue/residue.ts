import { monitorOf } from '../../array/alarms.js';
import type { Monitor } from '../../array/alarms.js';
import { arrayBlueprint } from '../../array/array.js';
import type { Fittings } from '../../array/array.js';
import type { Blueprint } from '../../array/blueprint.js';
import type { Floorplan } from '../../array/floorplan.js';
import { mesh } from '../../array/mesh.js';
import { control } from '../../array/shell/control.js';
import { at } from '../../base/collections.js';
import { UsageError } from '../../base/errors.js';
import { parameter } from '../../base/parameters.js';
import { assemble } from '../../hdl/assemble.js';
import { preserved } from '../../hdl/module.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { checkColumn, NEEDS_PROJECTION, sharedInputs, sharedTaps, summable, summedInputs } from '../columns/column.js';
import type { CheckColumn } from '../columns/column.js';
import { parityChecker } from '../columns/parity.js';
import { exactSum } from '../columns/widen.js';
import type { ExactSum } from '../columns/widen.js';
import { detecting, MONITOR_PARAMETER } from '../guarantees.js';
import { lockstep } from '../lockstep.js';
import { parityChecked } from '../parity-checked.js';
import { defineScheme } from '../scheme.js';
import { audit, showsWraps, wideCollector } from './audit.js';
import type { AuditOptions } from './audit.js';
import { residueEncoder, residueKernel } from './column.js';
import type { Factor } from './column.js';
import { checkOperation, flawOf } from './in-each-cell.js';
import { Modulus } from './modulus.js';
import { arrayWithParity, checkWithParity, farEdge, parityFeeder, parityIsEnough } from './operand-parity.js';
import { withShadows } from './shadow.js';

interface NarrowColumn {
  /** The array as its ports have it. */
  readonly outer: Floorplan;
  readonly column: CheckColumn;
  readonly factors: readonly Factor[];
  readonly outputs: readonly ExactSum[];
}

function fittings({ outer, column, factors, outputs }: NarrowColumn, options: AuditOptions): Fittings {
  const { modulus, monitor, withParity } = options;
  const watched = withParity ? sharedInputs(column) : [];
  const edges = watched.map((stream) => ({ stream, ...farEdge(column, stream) }));
  const checks = [
    residueEncoder(column, factors, modulus),
    ...(withParity ? summedInputs(column) : []).map((stream) => parityFeeder(column, stream)),
    mesh(column.plan, { prefix: 'check_' }),
    ...edges.map(({ stream, groups }) => parityChecker(outer, stream, groups, monitor)),
    ...outputs.map((output) => audit(column, output, options)),
  ];
  const single = control(outer, { watched, marksSound: true });
  return {
    control: withParity ? lockstep(single, monitor, 'control') : single,
    mesh: mesh(column.array, {
      taps: [...sharedTaps(column), ...edges.flatMap(({ taps }) => taps)],
      apart: withParity,
    }),
    collectors: outputsOf(outer.kernel).map((stream, position) => wideCollector(outer, stream, at(outputs, position))),
    added: [
      preserved(assemble('guard', checks, [], { role: 'checker', about: 'The check column, and the checks on it.' })),
    ],
  };
}

/** The array with one narrow check column; absent unless every output is a linear sum of bounded length. */
function withColumn(plan: Floorplan, modulus: Modulus, monitor: Monitor): Blueprint | undefined {
  const found = summable({ plan });
  if (typeof found === 'string') return undefined;
  const outer = found.array;
  const outputs = outputsOf(outer.kernel).flatMap((stream) => exactSum(outer, stream, showsWraps) ?? []);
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
  const narrow = { outer, column, factors: check.factors, outputs };
  const blueprint = arrayBlueprint(outer, () => fittings(narrow, { modulus, monitor, withParity }));
  return withParity ? blueprint : { ...blueprint, engine: () => parityChecked(blueprint.engine(), monitor) };
}

export const residue = defineScheme({
  name: 'residue',
  about: 'One narrow check column modulo a small number, or residues in the cells, with parity on operands.',
  parameters: {
    modulus: parameter.integer({
      min: 3,
      max: 255,
      default: 3,
      about: 'An odd number. One below a power of two costs least',
    }),
    monitor: MONITOR_PARAMETER,
  },
  apply: (blueprint, settings) => {
    if (settings.modulus % 2 === 0)
      throw new UsageError(`modulus must be odd, so that no flip is a multiple of it, not ${settings.modulus}.`);
    const { plan } = blueprint;
    if (!plan)
      return {
        refusal: blueprint.timetable ? NEEDS_PROJECTION : 'it is no uniform recurrence, so there is no cell to follow',
      };
    const [modulus, monitor] = [new Modulus(settings.modulus), monitorOf(settings.monitor)];
    const narrow = withColumn(plan, modulus, monitor);
    if (narrow) return detecting(narrow, monitor);
    const shadowed = withShadows(plan, modulus, monitor);
    if (shadowed) return detecting({ ...shadowed, engine: () => parityChecked(shadowed.engine(), monitor) }, monitor);
    const refusal = flawOf(plan.kernel);
    if (refusal !== undefined) return { refusal };
    const engine: Blueprint['engine'] = () =>
      parityChecked(blueprint.engine(), monitor, (...wire) => checkOperation(modulus, ...wire));
    return detecting({ ...blueprint, engine }, monitor);
  },
});
