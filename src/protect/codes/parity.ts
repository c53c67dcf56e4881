import type { WordCode } from '../../array/index.js';
import { parityCode } from '../../checkers/index.js';
import { LOW, type Type } from '../../hdl/index.js';

/** Even parity for the words of a store, so that zero is one of them. */
export function storedParity(type: Type): WordCode {
  const code = parityCode(type, { odd: false });
  return {
    encode: (m, _name, value) => code.encode(m, value.as(type)),
    decode: (m, _name, word) => {
      const { zero, one } = code.check(m, word);
      return { value: code.decode(word), fixed: LOW, failed: zero.eq(one) };
    },
  };
}
