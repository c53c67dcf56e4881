import { chunks, count } from '../../../base/index.js';
import { concat, select, tree, uint, type Module, type Value } from '../../../hdl/index.js';
import { Part } from '../../../hdl/signals/index.js';
import { BIST } from './signals.js';

export const SIGNATURE = uint(16);
/** x^16 + x^5 + x^3 + x^2 + 1, which is primitive. */
export const FEEDBACK = 0x2d;
const TOP = 2 ** (SIGNATURE.width - 1);

/** A PE's outputs, XORed together down to the width of a signature. */
export function folded(outputs: readonly Value[]): Value {
  const all = concat(outputs);
  const pieces = chunks(count(all.type.width), SIGNATURE.width).map((bits) =>
    all.bits(Math.max(...bits), Math.min(...bits)).wrap(SIGNATURE),
  );
  return tree<Value>(pieces, (left, right) => left.xor(right));
}

/** The seed from which these responses give a zero signature, so one tester serves every kind of PE. */
export function seedFor(responses: readonly number[]): number {
  return responses.reduceRight((signature, response) => {
    const shifted = signature ^ response;
    return shifted % 2 === 1 ? ((shifted ^ FEEDBACK) >> 1) | TOP : shifted >> 1;
  }, 0);
}

/** Takes the signature of its own PE, and checks those of some others. */
export function tester(peers: number): Module {
  const m = new Part('tester', "Keeps a PE's signature, and fails a peer's unless it is 0.", 'checker');
  const signature = m.register('signature', SIGNATURE, { reset: 'none' });
  const feedback = select(signature.bit(SIGNATURE.width - 1), FEEDBACK, 0);
  const next = signature.shl(1).wrap(SIGNATURE).xor(feedback).xor(m.input('response', SIGNATURE));
  signature.set(select(m.read(BIST.settles), m.input('seed', SIGNATURE), next), { when: m.read(BIST.tests) });
  const verdicts = concat(count(peers).map((peer) => m.input(`peer_${peer}`, SIGNATURE).any()));
  return m.finish({
    signature,
    fails: m.register('fails', verdicts.type).set(verdicts, { when: m.read(BIST.compares) }),
  });
}
