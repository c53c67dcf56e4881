import { UsageError } from '../../language.js';
import {
  A,
  B,
  destination,
  isPe,
  OPCODES,
  OUTPUTS,
  ROUTER_WORDS,
  SELECT_PE,
  SELECT_ROUTER,
  STRAIGHT,
} from './instructions.js';
import type { Port } from './instructions.js';
import { Lattice, reversed, type Hop, type Size } from './lattice.js';
import { netlistOf, type Node } from './netlist.js';
import { MIRRORED, place, type Effort, type Placement, type Site } from './placer.js';
import type { Program } from './program.js';

export interface Assembly {
  /** How many PEs it uses. */
  readonly pes: number;
  /** The lanes that each input must be sent on, and the lane of each output. */
  readonly inputs: readonly { readonly name: string; readonly lanes: readonly number[] }[];
  readonly outputs: readonly { readonly name: string; readonly lane: number }[];
  /** For each PE and router, by rows. */
  readonly instructions: readonly (readonly number[])[];
  /** What loads them: for each beat, a byte for each lane. */
  readonly beats: readonly (readonly number[])[];
}

const EFFORT: Effort = { rounds: 6, moves: 1200 };

function peWord({ opcode, gives }: Node, { mirrored, crossed }: Site): number {
  const [first, second = first] = crossed ? gives.toReversed() : gives;
  const choice = OUTPUTS.findIndex(([c, d]) => c === first && d === second);
  return (choice << 6) | (mirrored ? (MIRRORED.get(opcode) ?? opcode) : opcode);
}

/** A router with paths to spare drops what the PE before it gives, which would otherwise back up and stop that. */
function routerWord(row: number, column: number, turns: readonly (readonly [Port, Port])[]): number | undefined {
  const fromPe = isPe(row, column - 1) ? A : isPe(row - 1, column) ? B : undefined;
  const isSpare = fromPe !== undefined && !turns.some(([entry]) => entry === fromPe);
  const paths = isSpare ? [...turns, [fromPe, fromPe] as const] : turns;
  return [STRAIGHT, ...ROUTER_WORDS].find((word) => paths.every(([entry, exit]) => destination(word, entry) === exit));
}

function instructionsOf({ sites, routes }: Placement, { height, width }: Lattice, { cols }: Size): number[][] {
  const words = new Map([...sites].map(([node, site]) => [site.place, peWord(node, site)]));
  const turns = [...routes.values()].flatMap((route) =>
    route.slice(1).map((exit, before) => ({ ...exit, entry: reversed(route[before] as Hop).port })),
  );
  return Array.from({ length: height }, (_, row) =>
    Array.from({ length: width }, (_, column) => {
      // An idle PE waits for an operand that never comes.
      if (isPe(row, column)) return words.get((row / 2) * cols + column / 2) ?? OPCODES.increment;
      const own = turns.filter((turn) => turn.row === row && turn.column === column);
      const word = routerWord(
        row,
        column,
        own.map(({ entry, port }) => [entry, port]),
      );
      if (word === undefined) throw new RangeError('internal: two routes share a port');
      return word;
    }),
  );
}

/** A program's places and routes, if so much annealing finds some. */
export function tryAssembling(program: Program, size: Size, effort: Effort): Assembly | undefined {
  const [netlist, lattice] = [netlistOf(program), new Lattice(size)];
  const placement = netlist.nodes.length <= size.rows * size.cols ? place(netlist, size, effort) : undefined;
  if (!placement) return undefined;
  const instructions = instructionsOf(placement, lattice, size);
  const lanesOf = (end: 'from' | 'to', name: string): number[] =>
    [...placement.routes].flatMap(([net, route]) =>
      net[end] === name ? lattice.laneOf(route.at(end === 'from' ? 0 : -1) as Hop) : [],
    );
  const columns = Array.from({ length: lattice.width }, (_, column) => column);
  return {
    pes: netlist.nodes.length,
    inputs: program.inputs.map((name) => ({ name, lanes: lanesOf('from', name).sort((left, right) => left - right) })),
    outputs: [...program.outputs.keys()].flatMap((name) => lanesOf('to', name).map((lane) => ({ name, lane }))),
    instructions,
    beats: columns
      .toReversed()
      .map((selected) => [
        ...instructions.flatMap((row) => row[selected] ?? []),
        ...columns.map((column) => (column === selected ? (1 << SELECT_PE) | (1 << SELECT_ROUTER) : 0)),
      ]),
  };
}

export function assembled(program: Program, size: Size): Assembly {
  const assembly = tryAssembling(program, size, EFFORT);
  if (assembly) return assembly;
  const [needed, { rows, cols }] = [netlistOf(program).nodes.length, size];
  const reason =
    needed > rows * cols
      ? `and ${rows}×${cols} has ${rows * cols}`
      : `and no routes for them were found in ${rows}×${cols}`;
  throw new UsageError(
    `${program.name} needs ${needed} PEs, ${reason}. Try other rows and cols, or a shorter program.`,
  );
}
