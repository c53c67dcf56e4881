// What fills an array that is larger than the data, so that no result changes.
import { byName, get, type Dictionary } from '../base/index.js';
import { signBitOf } from '../float/index.js';
import { ignores, inputsOf, reductionOf, type Kernel, type Stream } from '../kernel/index.js';

/** By input, the value that fills it up. Or the last values are repeated. */
export type Padding = Dictionary<bigint> | 'repeats';

/** The inputs that padding along an index reaches. One that the cell changes does not stay as it was padded. */
function paddedInputs(kernel: Kernel, index: string): Stream[] {
  return inputsOf(kernel).filter(({ subscripts, next }) => subscripts.includes(index) && !next);
}

/** Zeros. Adding +0 turns a sum of -0 into +0 and adding -0 changes nothing, so floats are tried with that too. */
function zerosFor(inputs: readonly Stream[]): Dictionary<bigint>[] {
  return [0, 1, inputs.length].map((negative) =>
    byName(inputs, (input) =>
      input.type.float && inputs.indexOf(input) < negative ? signBitOf(input.type.float) : 0n,
    ),
  );
}

/** Padding that leaves these results as they are, whatever the data. Absent if there is none. */
export function paddingFor(
  kernel: Kernel,
  index: string,
  results: readonly Stream[],
  mayRepeat: boolean,
): Padding | undefined {
  const zeros = zerosFor(paddedInputs(kernel, index)).find((values) =>
    results.every((stream) => ignores(stream, values)),
  );
  const ignoresRepeats = (stream: Stream): boolean =>
    ['min', 'max', 'and', 'or'].includes(reductionOf(kernel, stream)?.reducer ?? '');
  return zeros ?? (mayRepeat && results.every(ignoresRepeats) ? 'repeats' : undefined);
}

/** What fills an input up along any of its subscripts. */
export function fillerOf(paddings: Dictionary<Padding>, { name }: Stream): bigint {
  const fillers = Object.keys(paddings).map((index) => {
    const padding = get(paddings, index);
    return padding === 'repeats' ? 0n : (padding[name] ?? 0n);
  });
  return fillers.find((filler) => filler !== 0n) ?? 0n;
}
