type Vector = readonly number[];

export function gcdOf(numbers: Vector): number {
  const gcd = (left: number, right: number): number => (right === 0 ? Math.abs(left) : gcd(right, left % right));
  return numbers.reduce(gcd, 0);
}

/** The direction of projection of one row in two dimensions, or of two in three. Its product with Π is det T. */
export function normalOf(space: readonly Vector[]): number[] {
  const [[a = 0, b = 0, c = 0] = [], second] = space;
  if (!second) return [b, -a];
  const [d = 0, e = 0, f = 0] = second;
  return [b * f - c * e, c * d - a * f, a * e - b * d];
}
