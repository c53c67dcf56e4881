import { monitorOf } from '../../array/alarms.js';
import type { Monitor } from '../../array/alarms.js';
import { arrayBlueprint } from '../../array/array.js';
import type { Fittings } from '../../array/array.js';
import type { Timetable } from '../../array/block/timetable.js';
import type { Guarantee, Scheme } from '../../array/blueprint.js';
import { mesh } from '../../array/mesh.js';
import { control } from '../../array/shell/control.js';
import { at } from '../../base/collections.js';
import { parameter } from '../../base/parameters.js';
import { assemble } from '../../hdl/assemble.js';
import { preserved } from '../../hdl/module.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { sharedTaps, summable, summedInputs } from '../columns/column.js';
import { encoder } from '../columns/encoder.js';
import { parityChecker, partingPoints } from '../columns/parity.js';
import { detecting, DETECTS_ANY_FLIP, MONITOR_PARAMETER } from '../guarantees.js';
import { lockstep } from '../lockstep.js';
import { defineScheme } from '../scheme.js';
import { checkedSteps } from '../weighted/weighted.js';
import { audit } from './audit.js';
import { planCode } from './code.js';
import type { Code, CodeSettings } from './code.js';
import { extended } from './extended.js';
import { trailerFeeder } from './locate.js';
import { FULL } from './precision.js';

function fittings(code: Code, withParity: boolean, monitor: Monitor): Fittings {
  const { outer, inner, columns, precision } = code;
  const carried = inputsOf(inner.array.kernel);
  const inputs = inputsOf(outer.kernel).map((stream, position) => ({ stream, type: at(carried, position).type }));
  const checks = [
    ...columns.flatMap((column) => [
      ...summedInputs(column).map((stream) => encoder(column, stream, column.weights, precision.dropped)),
      mesh(column.plan, { prefix: `${column.name}_` }),
    ]),
    ...(withParity ? inputs : []).map(({ stream, type }) =>
      parityChecker(outer, stream, partingPoints(at(columns, 0), stream), monitor, type),
    ),
    ...outputsOf(outer.kernel).map((stream) => audit(code, stream, monitor)),
  ];
  const watched = withParity || outer.trailer ? inputsOf(outer.kernel) : [];
  const about = 'The check columns, operand parity and the comparison of sums.';
  return {
    control: lockstep(control(outer, { watched, marksSound: precision.dropped > 0 }), monitor, 'control'),
    feeders: inputs.map(({ stream, type }) => trailerFeeder(code, stream, type)),
    mesh: mesh(inner.array, { taps: columns.flatMap(sharedTaps), apart: true }),
    // Preserved, because in a narrow array a check register can equal the one that it checks.
    added: [preserved(assemble('guard', checks, [], { role: 'checker', about }))],
  };
}

const LAPSE = 'An operand that is spoilt on its way in can go unnoticed.';

function narrower(sites: string, text: string): Guarantee {
  return { effect: 'detects', model: 'flip', sites, text };
}

function fullGuarantee(withParity: boolean): Guarantee {
  return withParity ? DETECTS_ANY_FLIP : narrower('output', `Detects one flip in a result on its way out. ${LAPSE}`);
}

function asksForColumns({ checksums, locate, block, truncate, from }: CodeSettings): boolean {
  return checksums > 1 || locate || truncate > 0 || block !== undefined || from !== undefined;
}

function onTimetable(
  { mapping }: Timetable,
  settings: CodeSettings & { readonly parity: boolean },
  monitor: Monitor,
): ReturnType<Scheme['apply']> {
  if (asksForColumns(settings)) {
    return { refusal: 'its mapping fixes every extent, and checksums, locate and truncate are for a projection' };
  }
  const blueprint = extended(mapping, settings.parity, monitor);
  if (typeof blueprint === 'string') return { refusal: blueprint };
  return detecting(blueprint, monitor, fullGuarantee(settings.parity));
}

function guaranteeOf(code: Code, withParity: boolean): Guarantee {
  const { outer, columns, precision } = code;
  if (precision === FULL) return fullGuarantee(withParity);
  const caught = outputsOf(outer.kernel).flatMap((stream) => {
    const { bits, threshold } = code.rowCheck(stream, at(columns, 0));
    const subject = `any error in one result of ${stream.name}`;
    if (precision.dropped === 0) return `${subject} that is no multiple of 2^${bits}`;
    // An error can start from one end of the clean range, and has to pass the other.
    const [least, { width }] = [(2n * threshold + 1n) << BigInt(precision.dropped), stream.type];
    return least > 1n << BigInt(width - 1) ? [] : `${subject} that is at least ${least} from a multiple of 2^${width}`;
  });
  const text = `Detects ${['one flip in the control', ...caught].join(', and ')}.`;
  return narrower('control', withParity ? text : `${text} ${LAPSE}`);
}

export const checksum = defineScheme({
  name: 'checksum',
  about: 'A check column, operand parity and duplicated control, for a kernel that is linear, or a factorisation.',
  parameters: {
    parity: parameter.flag({
      default: true,
      about: 'Operand parity. Without it this is the textbook scheme, with its hole',
    }),
    checksums: parameter.integer({
      min: 1,
      max: 4,
      default: 1,
      about: 'Check columns. Number p weights column j by 2^(p j)',
    }),
    locate: parameter.flag({ default: false, about: 'Adds column checks, which name the faulty column and take time' }),
    block: parameter.integer({
      min: 1,
      max: 1024,
      about: 'For locate: beats in one column check, as many as the columns by default',
    }),
    truncate: parameter.integer({ min: 0, max: 255, default: 0, about: 'Bits to leave out of the checksums' }),
    from: parameter.choice(['msb', 'lsb'], { about: 'The end from which truncate takes them, msb by default' }),
    monitor: MONITOR_PARAMETER,
  },
  apply: ({ plan, timetable, steps }, settings) => {
    const monitor = monitorOf(settings.monitor);
    if (steps && (asksForColumns(settings) || !settings.parity))
      return { refusal: 'it is a factorisation, and takes none of parity, checksums, locate and truncate' };
    if (steps) return checkedSteps(steps.plan, monitor);
    if (timetable) return onTimetable(timetable, settings, monitor);
    const sums = summable({ plan });
    const code = typeof sums === 'string' ? sums : planCode(sums, settings);
    if (typeof code === 'string') return { refusal: code };
    const blueprint = arrayBlueprint(code.outer, () => fittings(code, settings.parity, monitor));
    return detecting(blueprint, monitor, guaranteeOf(code, settings.parity));
  },
});
