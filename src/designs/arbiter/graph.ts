import { existsSync } from 'node:fs';
import { readText, UsageError } from '../../language.js';

export type Edge = readonly [number, number];

export interface Graph {
  readonly vertices: number;
  readonly edges: readonly Edge[];
}

export const MAX_REQUESTERS = 1024;
const [DEFAULT_REQUESTERS, MAX_EDGES] = [5, 2 ** 16];

export function upTo(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

const SHAPES = new Map<string, (vertices: number) => Edge[]>([
  ['ring', (vertices) => upTo(vertices).map((vertex) => [vertex, (vertex + 1) % vertices])],
  ['line', (vertices) => upTo(vertices - 1).map((vertex) => [vertex, vertex + 1])],
  ['all', (vertices) => upTo(vertices).flatMap((vertex) => upTo(vertex).map((other): Edge => [other, vertex]))],
]);

function edgeOf(text: string, place: string): Edge {
  const [, first, second] = /^"?(\d+)(?:\.0+)?"?\s*(?:[-,;\s]|--)\s*"?(\d+)(?:\.0+)?"?[,;\s]*$/.exec(text) ?? [];
  if (second === undefined)
    throw new UsageError(`${place}: ${JSON.stringify(text.slice(0, 60))} is not two requesters, such as 0-1.`);
  if (Number(first) === Number(second)) throw new UsageError(`${place}: requester ${second} conflicts with itself.`);
  return [Number(first), Number(second)];
}

function listed(conflicts: string): Edge[] {
  if (/^\d+-\d[\d\s,/-]*$/.test(conflicts))
    return conflicts.split(/[\s,/]+/).flatMap((pair) => (pair === '' ? [] : [edgeOf(pair, 'conflicts')]));
  if (!existsSync(conflicts)) {
    const forms = `${[...SHAPES.keys()].join(', ')}, pairs such as 0-1/1-2, or a file of pairs`;
    throw new UsageError(`conflicts must be ${forms}. There is no file ${JSON.stringify(conflicts)}.`);
  }
  const lines = readText(conflicts).split('\n');
  const edges = lines.flatMap((line, index) => {
    // A spreadsheet's #N/A is no comment, or its conflict would vanish.
    const text = line.replace(/#(\s.*|$)/s, '').trim();
    return /^[,;\s]*$/.test(text) ? [] : [edgeOf(text, `${conflicts}, line ${index + 1}`)];
  });
  if (edges.length === 0) throw new UsageError(`${conflicts}: it names no conflict.`);
  return edges;
}

/** A shape by its name, a list of pairs, or a file with a pair on each line. */
export function conflictGraph(conflicts: string, requesters: number | undefined): Graph {
  const given = SHAPES.get(conflicts)?.(requesters ?? DEFAULT_REQUESTERS) ?? listed(conflicts);
  const highest = given.reduce((most, edge) => Math.max(most, ...edge), 0);
  if (highest >= (requesters ?? MAX_REQUESTERS))
    throw new UsageError(
      `conflicts names requester ${highest}, and they count from 0 to ${(requesters ?? MAX_REQUESTERS) - 1}.`,
    );
  const distinct = new Map(given.map((edge) => [edge.toSorted((left, right) => left - right).join(), edge]));
  if (distinct.size > MAX_EDGES)
    throw new UsageError(`an arbiter has at most ${MAX_EDGES} conflicts, not ${distinct.size}.`);
  return { vertices: requesters ?? highest + 1, edges: [...distinct.values()] };
}

/**
 * The requesters by falling priority, in sets that have no conflict within them. Each is a maximal such set of those
 * that are left, with the least contested first. Priorities that ran in a circle could deadlock.
 */
export function colouring({ vertices, edges }: Graph): number[][] {
  const rivals = upTo(vertices).map(() => new Set<number>());
  for (const [first, second] of edges) {
    rivals[first]?.add(second);
    rivals[second]?.add(first);
  }
  const colours: number[][] = [];
  for (let left = upTo(vertices); left.length > 0;) {
    const [colour, degree] = [new Array<number>(), (vertex: number): number => rivals[vertex]?.size ?? 0];
    for (const vertex of left.toSorted((first, second) => degree(first) - degree(second)))
      if (!colour.some((chosen) => rivals[vertex]?.has(chosen))) colour.push(vertex);
    left = left.filter((vertex) => !colour.includes(vertex));
    for (const chosen of colour) for (const others of rivals) others.delete(chosen);
    colours.push(colour.sort((first, second) => first - second));
  }
  return colours;
}
