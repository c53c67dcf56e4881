interface Level {
  readonly full: bigint;
  readonly empty: bigint;
}

interface Request {
  readonly add: bigint;
  readonly take: bigint;
}

/** Requests that fill a store and drain it in turn, with some that it must refuse. Even odds would never fill it. */
export function tides(below: (limit: number) => number): (level?: Level) => Request {
  let isRising = true;
  return (level) => {
    if ((isRising ? level?.full : level?.empty) && below(3) === 0) isRising = !isRising;
    const [along, against] = [BigInt(below(8) < 7), BigInt(below(8) < 1)];
    const [first, second] = below(6) === 0 ? [against, along] : [along, against];
    return isRising ? { add: first, take: second } : { add: second, take: first };
  };
}
