import { at, count, requireWhole } from '../base/index.js';
import { concat, LOW, type Bit, type Type, type Value } from '../hdl/index.js';
import { twoRailCell, type Rails } from '../hdl/signals/index.js';
import { defineCode, type Code } from './code.js';

const MAX_BITS = 1024;

/** The binary count of the ones, lowest bit first. Each column is a queue, of which an adder takes the first three. */
function counted(column: readonly Bit[]): Bit[] {
  const [queue, carries] = [[...column], new Array<Bit>()];
  while (queue.length > 1) {
    const taken = queue.splice(0, 3);
    const [a, b, c] = [at(taken, 0), at(taken, 1), taken[2] ?? LOW];
    const differ = a.xor(b).named('differ');
    queue.push(differ.xor(c).named('sum'));
    carries.push(a.and(b).or(differ.and(c)).named('carry'));
  }
  return [...queue, ...(carries.length > 0 ? counted(carries) : [])];
}

/**
 * What the check bits are the complement of. The top bit of a count of 2^n bits is set only when all the others are
 * clear, which would leave its cell untested. So the last bit is then left out of the count, and sent as a pair.
 */
function tally(word: Value, width: number): Bit[] {
  const bits = count(width).map((bit) => word.bit(bit));
  const isPowerOfTwo = (width & (width - 1)) === 0;
  return isPowerOfTwo ? [...counted(bits.slice(0, -1)), at(bits, width - 1)] : counted(bits);
}

/** The complement of the count of ones, which detects any number of flips in one direction. */
export function bergerCode<W extends number>(type: Type<W>): Code<W> {
  return defineCode(type, (width) => ({
    name: 'berger',
    about: `a Berger code of ${requireWhole(width, 'the width of a Berger code', 1, MAX_BITS)} bits`,
    checkBits: (data) => concat(tally(data, width)).not(),
    verdict: (word) =>
      tally(word, width)
        .map((bit, place): Rails => ({ zero: bit, one: word.bit(width + place) }))
        .reduce((lower, pair) => twoRailCell(lower, pair)),
  }));
}
