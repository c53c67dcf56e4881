import { get, type Dictionary } from '../../../base/index.js';
import { blankFraction, cutAtLastPlace, fieldsOf, flagIn, GUARD_BITS, operandsIn, topBit } from '../../../hdl/index.js';
import type { Bit, MantissaRule, State, Value } from '../../../hdl/index.js';
import type { LowCostResidue, Residue } from '../../codes/low-cost-residue.js';

/** One step of a float operation, as a checker sees it. `made` is what the real mantissa logic gave. */
export interface Followed {
  readonly state: State;
  readonly steering: State;
  readonly made: State;
  /** What a value's residue must be, by the steps before if one of them made it. */
  readonly residueOf: (value: Value) => Residue;
}

export interface Prediction {
  /** By name, for the mantissas that the step made. */
  readonly residues: Dictionary<Residue>;
  /** High if the step broke a rule that no residue shows. */
  readonly wrong?: Bit;
}

/** A shift that is too long loses a one, which the residue shows. One that is too short leaves the top bit low. */
function isMisplaced({ state, steering: { limit }, made }: Followed): Bit {
  const [shift, isShort] = [get(made, 'shift'), topBit(get(made, 'mantissa')).not().and(get(state, 'mantissa').any())];
  return limit ? shift.gt(limit).or(isShort.and(shift.ne(limit))) : isShort;
}

/** The same arithmetic as a step's, on residues. Bits that it drops are taken off by their own residue. */
export function predicted(code: LowCostResidue, rule: MantissaRule, step: Followed): Prediction {
  const { state, steering, made, residueOf } = step;
  const before = (name: string): Residue => residueOf(get(state, name));
  switch (rule.kind) {
    case 'multiply': {
      const [x, y] = operandsIn(state, rule.formats);
      return { residues: { mantissa: code.times(code.of(x.mantissa), code.of(y.mantissa)) } };
    }
    case 'order': {
      const [{ width }, isFirst] = [get(made, 'larger').type, flagIn(steering, 'term_first')];
      const padded = (mantissa: Value): Residue => code.scaled(residueOf(mantissa), width - mantissa.type.width);
      const [term, addend] = [
        padded(get(state, 'mantissa')),
        padded(fieldsOf(get(state, 'addend'), rule.format).mantissa),
      ];
      const [larger, smaller] = code.swapped(addend, term, isFirst);
      return { residues: { larger, smaller } };
    }
    case 'align': {
      const left = [...before('smaller'), ...code.negated(code.of(get(made, 'dropped')))];
      return { residues: { aligned: code.shifted(code.scaled(left, GUARD_BITS), get(steering, 'distance'), -1) } };
    }
    case 'add': {
      const smaller = [...code.scaled(before('aligned'), 1), ...code.of(get(steering, 'sticky'))];
      const total = [
        ...code.scaled(before('larger'), GUARD_BITS + 1),
        ...code.negatedIf(smaller, flagIn(steering, 'subtracts')),
      ];
      return { residues: { mantissa: code.negatedIf(total, flagIn(made, 'negative')) } };
    }
    case 'normalise':
      return {
        residues: { mantissa: code.shifted(before('mantissa'), get(made, 'shift'), 1) },
        wrong: isMisplaced(step),
      };
    case 'round': {
      const [mantissa, { fraction: places }] = [get(state, 'mantissa'), rule.format];
      const { rest } = cutAtLastPlace(mantissa, rule.format);
      // The leading bit is not stored, and a carry out of the fraction goes to the exponent.
      const unstored = [...code.of(topBit(mantissa), places), ...code.of(get(steering, 'carries'), places)];
      const scale = places + 1 - mantissa.type.width;
      const rounded = [
        ...code.scaled(before('mantissa'), scale),
        ...code.of(get(steering, 'rounds_up')),
        ...code.negated([...unstored, ...(rest ? code.of(rest, scale) : [])]),
      ];
      const blank = code.of(blankFraction(rule.format, flagIn(steering, 'is_nan')));
      return {
        residues: { fraction: code.swapped(rounded, blank, flagIn(steering, 'is_blank'))[0] },
      };
    }
  }
}
