import { C, OPCODES, type Port } from './instructions.js';
import { CONFLICT, Lattice, reversed, type Hop, type Size } from './lattice.js';
import type { Net, Netlist, Node, Pin } from './netlist.js';

const { add, and, or, xor, copyA, copyB, notA, notB } = OPCODES;

/** The opcode that does the same with A and B exchanged. */
export const MIRRORED = new Map<number, number>([
  ...[add, and, or, xor].map((opcode) => [opcode, opcode] as const),
  ...([
    [copyA, copyB],
    [copyB, copyA],
    [notA, notB],
    [notB, notA],
  ] as const),
]);

export interface Site {
  /** Which PE, row by row. */
  readonly place: number;
  /** Whether its operands change ports, and whether its takers do. */
  readonly mirrored: number;
  readonly crossed: number;
}

export interface Placement {
  readonly sites: ReadonlyMap<Node, Site>;
  /** Each in the direction of its data. */
  readonly routes: ReadonlyMap<Net, readonly Hop[]>;
}

/** How often to cool from hot to cold, and the moves for each node in one cooling. */
export interface Effort {
  readonly rounds: number;
  readonly moves: number;
}

const [HOT, COLD, UNROUTED, REACH] = [6, 1, 4 * CONFLICT, 2];

/** A fixed sequence, so that a program always gives the same words. */
function dice(): () => number {
  let state = 1;
  return () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
}

/** Anneals the nodes' sites, and routes again the nets that a move touches, until no link is shared. */
export function place({ nodes, nets }: Netlist, size: Size, { rounds, moves }: Effort): Placement | undefined {
  const [lattice, roll] = [new Lattice(size), dice()];
  const below = (limit: number): number => Math.floor(roll() * limit);
  const sites = new Map(nodes.map((node, place): [Node, Site] => [node, { place, mirrored: 0, crossed: 0 }]));
  const routes = new Map<Net, readonly Hop[]>();
  let [length, unrouted] = [0, nets.length];

  const portOf = ({ node, index }: Pin, isOperand: boolean): Hop => {
    const { place = 0, mirrored = 0, crossed = 0 } = sites.get(node) ?? {};
    const port = (isOperand ? index ^ mirrored : C + (index ^ crossed)) as Port;
    return { row: 2 * Math.floor(place / size.cols), column: 2 * (place % size.cols), port };
  };
  const leaves = (hop: Hop): boolean => !lattice.has(reversed(hop));
  const routeOf = ({ from, to }: Net): Hop[] => {
    if (typeof to === 'string') return lattice.route(portOf(from as Pin, false), (hop) => hop.port >= C && leaves(hop));
    const operand = portOf(to, true);
    if (typeof from === 'string')
      return lattice
        .route(operand, (hop) => hop.port < C && leaves(hop))
        .map(reversed)
        .reverse();
    const last = lattice.linkOf(operand);
    return lattice.route(portOf(from, false), (hop) => lattice.linkOf(hop) === last);
  };
  const lay = (net: Net, route: readonly Hop[]): void => {
    const before = routes.get(net) ?? [];
    lattice.use(before, -1);
    lattice.use(route, 1);
    routes.set(net, route);
    length += route.length - before.length;
    unrouted += Number(route.length === 0) - Number(before.length === 0);
  };
  // In a large array nearly every long move is a bad one.
  const beside = (place: number): number => {
    const shifted = (index: number, extent: number): number => {
      const [low, high] = [Math.max(0, index - REACH), Math.min(extent - 1, index + REACH)];
      return low + below(high - low + 1);
    };
    return shifted(Math.floor(place / size.cols), size.rows) * size.cols + shifted(place % size.cols, size.cols);
  };
  const cost = (): number => length + CONFLICT * lattice.conflicts + UNROUTED * unrouted;
  const endsOf = ({ from, to }: Net): Node[] => [from, to].flatMap((end) => (typeof end === 'string' ? [] : end.node));
  const isTroubled = (net: Net): boolean =>
    !routes.get(net)?.length || !!routes.get(net)?.some((hop) => lattice.usersOf(hop) > 1);

  for (const net of nets) lay(net, routeOf(net));
  const round = moves * nodes.length;
  for (let step = 0; lattice.conflicts + unrouted > 0; step++) {
    if (step === rounds * round) return undefined;
    const troubled = nets.filter(isTroubled);
    const candidates = below(2) === 0 ? nodes : troubled.flatMap(endsOf);
    const node = candidates[below(candidates.length)] as Node;
    const from = sites.get(node)?.place ?? 0;
    const goal = below(2) === 0 ? below(size.rows * size.cols) : beside(from);
    const [formerSites, formerCost] = [
      [...sites].filter(([other, site]) => other === node || site.place === goal),
      cost(),
    ];
    const to = below(4) === 0 ? from : goal;
    for (const [other, site] of formerSites) {
      const mirrored = MIRRORED.has(other.opcode) ? below(2) : 0;
      sites.set(other, { place: other === node ? to : to === goal ? from : site.place, mirrored, crossed: below(2) });
    }
    const isMoved = (net: Net): boolean => endsOf(net).some((end) => formerSites.some(([other]) => other === end));
    const touched = nets.filter((net) => isMoved(net) || (troubled.includes(net) && below(troubled.length) === 0));
    const formerRoutes = touched.map((net) => [net, routes.get(net) ?? []] as const);
    for (const net of touched) lay(net, []);
    for (const net of below(2) === 0 ? touched : touched.toReversed()) lay(net, routeOf(net));

    const temperature = HOT * (COLD / HOT) ** ((step % round) / round);
    if (lattice.conflicts + unrouted === 0 || roll() < Math.exp((formerCost - cost()) / temperature)) continue;
    for (const [other, site] of formerSites) sites.set(other, site);
    for (const [net, route] of formerRoutes) lay(net, route);
  }
  return { sites, routes };
}
