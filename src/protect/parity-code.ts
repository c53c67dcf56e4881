import type { WordCode } from '../array/hardening.js';
import { get } from '../base/collections.js';
import { module } from '../hdl/builder.js';
import { LOW } from '../hdl/logic.js';
import { preserved } from '../hdl/module.js';
import { uint } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { concat } from '../hdl/value.js';

/** A value with its parity above it, which detects one flip. Zero is a word of it. */
export function parityCode(type: Type): WordCode {
  const { width } = type;
  // Preserved, because the parity of one bit is that bit, and synthesis would keep one register of both.
  const encoder = preserved(
    module(`parity_${width}_encoder`, { data: uint(width) }, ({ data }) => ({ parity: data.parity() }), {
      about: 'The parity of a word.',
    }),
  );
  return {
    encode: (m, name, value) => {
      const data = value.as(uint(width));
      return concat([data, get(m.instance(`${name}_encoder`, encoder).link({ data }).outputs, 'parity')]);
    },
    decode: (_m, _name, word) => ({ value: word.bits(width - 1, 0).as(type), fixed: LOW, failed: word.parity() }),
  };
}
