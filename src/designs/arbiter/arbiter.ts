import { bool, circuit, concat, family, module, parameter, uint, type Design } from '../../language.js';
import { colouring, conflictGraph, MAX_REQUESTERS, upTo, type Edge } from './graph.js';

// The owner is kept as a side, so that no state, however it came about, gives the edge to both.
const edge = module(
  'edge',
  { high: bool, low: bool },
  ({ high, low }, m) => {
    const [owned, byLow] = [m.register('owned', bool).set(high.or(low)), m.register('by_low', bool)];
    byLow.set(low.and(byLow.or(high.not())));
    return { high: owned.and(byLow.not()), low: byLow };
  },
  { about: 'One conflict. Its owner keeps it while it requests, and then it goes to the higher priority first.' },
);

function owners(edges: readonly Edge[], vertices: number): (request: bigint) => bigint {
  let [owner, grant] = [new Array<number | undefined>(), 0n];
  return (request) => {
    const [shown, isAsking] = [
      grant,
      (vertex?: number): boolean => vertex !== undefined && ((request >> BigInt(vertex)) & 1n) === 1n,
    ];
    const lacking = new Set(edges.flatMap((ends, index) => ends.filter((end) => end !== owner[index])));
    grant =
      upTo(vertices).reduce((bits, vertex) => (lacking.has(vertex) ? bits : bits | (1n << BigInt(vertex))), 0n) &
      request;
    owner = edges.map((ends, index) => [owner[index], ...ends].find(isAsking));
    return shown;
  };
}

/** Prasad's arbiter: a requester is granted once it owns every edge that it is on. */
export const arbiter = family({
  name: 'arbiter',
  about: 'Grants requests so that no two that conflict hold a grant together, and none waits for ever.',
  parameters: {
    conflicts: parameter.text({
      default: 'ring',
      about: 'ring, line, all, pairs such as 0-1/1-2/0-3, or a file with a pair on each line',
    }),
    n: parameter.integer({ min: 2, max: MAX_REQUESTERS, about: 'Requesters: 5, or as many as the pairs name' }),
  },
  build: ({ conflicts, n }): Design => {
    const graph = conflictGraph(conflicts, n);
    const [{ vertices }, colours] = [graph, colouring(graph)];
    const rankOf = (vertex: number): number => colours.findIndex((colour) => colour.includes(vertex));
    const edges = graph.edges.map(([first, second]): Edge =>
      rankOf(first) < rankOf(second) ? [first, second] : [second, first],
    );

    const core = module(
      'arbiter',
      { request: uint(vertices) },
      ({ request }, m) => {
        const needs = upTo(vertices).map((vertex) => [request.bit(vertex)]);
        for (const [high, low] of edges) {
          const { outputs } = m.place(edge, [high, low]).link({ high: request.bit(high), low: request.bit(low) });
          needs[high]?.push(outputs.high);
          needs[low]?.push(outputs.low);
        }
        const granted = needs.map((bits, vertex) => concat(bits).all().named(`granted_${vertex}`));
        return { grant: m.register('grant', uint(vertices)).set(concat(granted)) };
      },
      { about: `An arbiter for ${vertices} requesters. Each instance edge_A_B is a conflict in which A has priority.` },
    );

    return circuit(core, {
      usage: [
        'Hold a bit of request until it is granted and you are done, and then lower it for a cycle or more.',
        'grant rises 2 cycles after a request that meets no rival, or 1 if it can have none, and falls 1 cycle after it.',
        `Priorities, the highest first: ${colours.map((colour) => colour.join(' ')).join('; ')}.`,
      ],
      model: () => {
        const next = owners(edges, vertices);
        return ({ request }) => ({ grant: next(request) });
      },
      stimulus: (below) => {
        let request = 0n;
        return (_, before) => {
          for (const bit of upTo(vertices).map((vertex) => 1n << BigInt(vertex))) {
            // One that waits seldom gives up.
            const isWaiting = (request & bit & ~(before?.grant ?? 0n)) !== 0n;
            if (below(isWaiting ? 16 + 4 * colours.length : 3) === 0) request ^= bit;
          }
          return { request };
        };
      },
      cycles: Math.max(300, 20 * colours.length),
    });
  },
});
