interface Level {
  readonly full: bigint;
  readonly empty: bigint;
}

interface Request {
  readonly add: bigint;
  readonly take: bigint;
}

// Long enough for the slowest queue to be ready, and so to refuse.
const CYCLES_AT_END = 5;

/** Requests that fill a store and drain it in turn, with some that it must refuse. Even odds would never fill it. */
export function fillAndDrain(below: (limit: number) => number): (level?: Level) => Request {
  let [isRising, pressed] = [true, 0];
  return (level) => {
    if (isRising ? level?.full : level?.empty) {
      if (++pressed <= CYCLES_AT_END) return { add: BigInt(isRising), take: BigInt(!isRising) };
      [isRising, pressed] = [!isRising, 0];
    }
    const [along, against] = [BigInt(below(8) < 7), BigInt(below(8) < 1)];
    const [first, second] = below(6) === 0 ? [against, along] : [along, against];
    return isRising ? { add: first, take: second } : { add: second, take: first };
  };
}
