import type { Form } from './entry.js';

interface Requests {
  readonly insert: bigint;
  readonly remove: bigint;
  readonly key: bigint;
  readonly payload?: bigint;
}

type Outputs = Readonly<Record<string, bigint>>;

/** The reference. Entries with equal keys may leave in any order, so it accepts the payload of any of them. */
export function sortedList(
  { interval, latency }: Form,
  depth: number,
  hasPayload: boolean,
): (inputs: Requests, shown?: Outputs) => Outputs {
  const held: bigint[] = [];
  /** Payloads that may still come out, by key, each with the cycle in which it went in. */
  const payloads = new Map<bigint, { readonly payload: bigint; readonly since: number }[]>();
  const removals = new Map<number, bigint>();
  let [cycle, readyAt, refused] = [-1, 0, false];

  const payloadOf = (key: bigint, shown: bigint | undefined): bigint => {
    const candidates = payloads.get(key) ?? [];
    const match = candidates.findIndex(({ payload, since }) => payload === shown && since < cycle - latency);
    return candidates.splice(Math.max(0, match), 1)[0]?.payload ?? 0n;
  };

  return ({ insert, remove, key, payload = 0n }, shown) => {
    const [isReady, isEmpty, isFull] = [++cycle >= readyAt, held.length === 0, held.length === depth];
    const least = removals.get(cycle - latency);
    const outputs = {
      ...{ ready: BigInt(isReady), empty: BigInt(isEmpty), full: BigInt(isFull), count: BigInt(held.length) },
      ...{ refused: BigInt(refused), least_valid: BigInt(least !== undefined), least_key: least ?? 0n },
      ...(hasPayload && {
        least_payload: least === undefined ? 0n : payloadOf(least, shown?.least_payload),
      }),
    };
    refused = isReady && (insert ? remove === 1n || isFull : remove === 1n && isEmpty);
    if (!isReady || refused || insert === remove) return outputs;
    readyAt = cycle + interval;
    if (remove) removals.set(cycle, held.shift() ?? 0n);
    else {
      held.splice(held.findLastIndex((other) => other <= key) + 1, 0, key);
      if (!payloads.has(key)) payloads.set(key, []);
      payloads.get(key)?.push({ payload, since: cycle });
    }
    return outputs;
  };
}
