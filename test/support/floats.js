// References for floats that share nothing with the source: tables of values, doubles, and fractions of BigInts.

/** Every value of a small format, by its bits. */
export function valuesOf({ float: { exponent, fraction, infinities, subnormals } }) {
  const [steps, top] = [2 ** fraction, 2 ** exponent - 1];
  const positive = Array.from({ length: (top + 1) * steps }, (_, bits) => {
    const [field, rest] = [Math.floor(bits / steps), bits % steps];
    if (field === top && (infinities || rest === steps - 1)) return infinities && rest === 0 ? Infinity : NaN;
    const mantissa = field > 0 ? steps + rest : subnormals ? 2 * rest : 0;
    return mantissa * 2 ** (field - (top - 1) / 2 - fraction);
  });
  return [...positive, ...positive.map((value) => -value)];
}

/** Gives the function that rounds a double to a small format, by a search among its values. */
export function rounderFor(type) {
  const { fraction, infinities, subnormals } = type.float;
  const finite = [...new Set(valuesOf(type).filter((value) => value > 0 && value < Infinity))];
  const [least, largest] = [finite[0], finite.at(-1)];
  // With no subnormals, the binade below the least value still rounds as any other does.
  const below = subnormals ? [0] : [least * (1 - 2 ** -fraction), least * (1 - 2 ** -(fraction + 1))];
  const rungs = [...below, ...finite, largest + 2 ** (Math.floor(Math.log2(largest)) - fraction)];
  return (exact) => {
    const [sign, size] = [exact < 0 || Object.is(exact, -0) ? -1 : 1, Math.abs(exact)];
    if (Number.isNaN(exact)) return NaN;
    const above = size >= rungs.at(-1) ? rungs.length - 1 : rungs.findIndex((rung) => rung >= size);
    const lean = above === 0 ? 1 : 2 * size - rungs[above] - rungs[above - 1];
    const nearest = rungs[lean > 0 || (lean === 0 && above % 2 === 0) ? above : above - 1];
    if (nearest > largest) return infinities ? sign * Infinity : NaN;
    return sign * (nearest < least ? 0 : nearest);
  };
}

const view = new DataView(new ArrayBuffer(4));
export const singleOf = (bits) => (view.setUint32(0, Number(bits)), view.getFloat32(0));
export const bitsOfSingle = (number) => (view.setFloat32(0, number), BigInt(view.getUint32(0)));

// Every fp32 value is a whole number of 2^-149.
const whole = (single) => BigInt(single * 2 ** 149);

/** The fp32 nearest to a whole number of 2^-298. It is cut to 50 bits with a sticky last one, which a double holds. */
function nearestSingle(total) {
  const size = total < 0n ? -total : total;
  const cut = BigInt(Math.max(0, size.toString(2).length - 50));
  const kept = (size >> cut) | BigInt(size % (1n << cut) !== 0n);
  return Math.fround(Math.sign(Number(total)) * Number(kept) * 2 ** (Number(cut) - 298));
}

export function fusedSingle(x, y, addend) {
  const total = [x, y, addend].every(Number.isFinite) ? whole(x) * whole(y) + (whole(addend) << 149n) : 0n;
  // Doubles get infinities, NaN and the sign of an exact zero right.
  return total === 0n ? x * y + addend : nearestSingle(total);
}

/** The plain loop of `sum=fp32`. */
export const roundedSum = (pairs, start = 0) => pairs.reduce((sum, [x, y]) => fusedSingle(x, y, sum), start);

export function exactSum(pairs) {
  if (!pairs.flat().every(Number.isFinite)) return pairs.reduce((sum, [x, y]) => sum + x * y, 0);
  return nearestSingle(pairs.reduce((sum, [x, y]) => sum + whole(x) * whole(y), 0n));
}

export const productBy = (sum, a, b) => a.flatMap((row) => b[0].map((_, j) => sum(row.map((x, k) => [x, b[k][j]]))));

export const filteredBy = (sum, x, h) => x.map((_, i) => sum(h.map((tap, k) => [x[i - k] ?? 0, tap])));
