import { at, count } from '../../base/index.js';
import { allOf, anyOf, bool, concat, LOW, record, select, sint, stored, uint } from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import { offer, Part, readAll } from '../../hdl/signals/index.js';
import { carry, token } from '../../shell/index.js';
import { SHIFTS } from '../descriptor.js';
import type { Geometry } from '../geometry.js';
import { PRODUCT_STAGES } from '../multipliers.js';
import { EVENTS, JOB, MOVES, SUM, wiresOf } from '../wires.js';

// Stage 0 is what the buffers show. Then come the operands, the product, its rounding, its shift, and the results.
const [OPERANDS, PRODUCT] = [1, 1 + PRODUCT_STAGES];
const RESULTS = PRODUCT + 3;

/** A result of more bits than this before its rounding is out of range, whatever the zero point. */
const UNROUNDED = 11;

function signOf(value: Value): Bit {
  return value.bit(value.type.width - 1);
}

/** Whether a signed value has room in so many bits. It needs no comparator. */
function fits(value: Value, bits: number): Bit {
  const high = value.bits(value.type.width - 1, bits - 1);
  return high.all().or(high.any().not());
}

/** The low bits of a shift to the right, and whether it has more. The longest step comes first, so the others are narrow. */
function shiftedDown(value: Value, distance: Value): { low: Value; overflows: Bit } {
  return count(distance.type.width).reduceRight<{ low: Value; overflows: Bit }>(
    ({ low, overflows }, bit) => {
      const [moved, bits] = [select(distance.bit(bit), low.shr(2 ** bit), low), UNROUNDED + 2 ** bit - 1];
      return { low: moved.wrap(sint(bits)), overflows: overflows.or(fits(moved, bits).not()) };
    },
    { low: value, overflows: LOW },
  );
}

/**
 * One lane. TensorFlow Lite rounds the product to 31 fewer bits and then rounds a shift of that, with ties away from zero.
 * That equals adding 2^30 to a product's magnitude and rounding once. An int32 result is multiplied by 1, and not shifted.
 */
function finishedLane(
  m: Part,
  geometry: Geometry,
  lane: number,
  moves: Bit,
): { whole: Value; byte: Value; isBad: Bit } {
  const [{ channels, products }, isInt8] = [wiresOf(geometry), m.read(JOB.isInt8)];
  const [{ sum, bias, multiplier, shift }, wires] = [readAll(m, at(channels, lane)), at(products, lane)];
  const next = (name: string, value: Value): Value => stored(m, `${name}_${lane}`, value, moves);
  m.drive(wires.left, next('biased', sum.add(bias).wrap(SUM)));
  m.drive(wires.right, next('multiplier', select(isInt8, multiplier, 1)));

  const small = carry(m, `shift_${lane}`, shift.wrap(sint(6)), 0, PRODUCT, () => moves);
  const product = m.read(wires.product);
  const nudge = select(isInt8.and(signOf(small)), select(signOf(product), -1, 1), 0);
  const nudged = concat([product.bits(29, 0), product.bits(63, 30).add(nudge).wrap(uint(34))]).as(sint(64));
  // One bit short, for the rounding.
  const distance = next('distance', select(isInt8, small.neg().add(30).wrap(uint(6)), 0));
  const wide = next('nudged', nudged);
  const { low, overflows } = shiftedDown(wide, distance);
  const [whole, isLarge] = [next('shifted', concat([low, wide.bits(31, UNROUNDED)])), next('large', overflows)];
  const ends = [-(2 ** (UNROUNDED - 1)), 2 ** (UNROUNDED - 1) - 1] as const;
  const limited = select(
    isLarge.bit(0),
    select(next('negative', signOf(wide)).bit(0), ...ends),
    whole.wrap(sint(UNROUNDED)),
  );
  const rounded = limited.add(1).shr(1).add(m.read(JOB.zero));
  const byte = rounded.max(m.read(JOB.min)).min(m.read(JOB.max)).wrap(uint(8));
  const narrow = shift.wrap(small.type);
  return {
    whole,
    byte,
    isBad: isInt8.and(anyOf([fits(shift, small.type.width).not(), narrow.lt(SHIFTS.min), narrow.gt(SHIFTS.max)])),
  };
}

export function requantiser(geometry: Geometry): Module {
  const m = new Part('requantiser', 'Adds the bias to each sum, and scales it to int8 if that is asked for.');
  const { drained, finished, multiplies } = wiresOf(geometry);
  const skid = m.group(
    'The skid buffer, which takes the results that the writer does not, so that its ready stops nothing at once.',
  );
  const moves = skid.register('skid_free', bool, { reset: 1 });
  const validAt = token(
    m.group('For each stage, whether it holds results.'),
    'valid',
    m.read(drained.valid),
    0,
    () => moves,
  );
  const lanes = count(geometry.lanes).map((lane) => finishedLane(m, geometry, lane, moves));
  m.drive(MOVES, moves);
  m.drive(multiplies, validAt(OPERANDS));
  const isBad = allOf([m.read(drained.valid), anyOf(lanes.map((lane) => lane.isBad))]);
  m.drive(EVENTS.badShift, m.group("A column's shift is out of range.").register('bad_shift', bool).set(isBad));

  const { count: size, endsRow, endsTile } = drained.fields;
  const marks = record({ count: size.type, endsRow: endsRow.type, endsTile: endsTile.type });
  const data = select(
    m.read(JOB.isInt8),
    concat(lanes.map(({ byte }) => byte)),
    concat(lanes.map(({ whole }) => whole)),
  );
  const kept = (name: string, value: Value): Value => select(moves, value, stored(skid, `${name}_skid`, value, moves));
  const valid = moves.not().or(validAt(RESULTS)).named('valid');
  offer(m, finished, valid, {
    ...marks.unpack(
      kept(
        'marks',
        carry(m, 'marks', marks.pack(readAll(m, drained.fields)), 0, RESULTS, () => moves),
      ),
    ),
    data: kept('results', stored(m, 'results', data, moves)),
  });
  moves.set(valid.not().or(m.read(finished.ready)));
  return m.finish();
}
