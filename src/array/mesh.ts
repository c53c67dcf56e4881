import { cached, count, get, groupBy, known } from '../base/collections.js';
import { Part } from '../hdl/assemble.js';
import { constantNode } from '../hdl/construct.js';
import { gated, orTree } from '../hdl/logic.js';
import { preserved } from '../hdl/module.js';
import type { Module } from '../hdl/module.js';
import type { Instance } from '../hdl/parts.js';
import { constant, Value } from '../hdl/value.js';
import type { Bit } from '../hdl/value.js';
import { outputsOf } from '../kernel/kernel.js';
import type { Stream } from '../kernel/kernel.js';
import {
  carries,
  goesByRows,
  headOf,
  inletOf,
  isBuilt,
  laneCells,
  laneKey,
  neighbour,
  OPERAND_STAGE,
  resultStage,
} from './floorplan.js';
import type { Cell, Floorplan } from './floorplan.js';
import { reachOf } from './mapping.js';
import { isOpenKey, viewOf } from './open-cell.js';
import type { Splice } from './open-cell.js';
import { initOf, linkStrobe, PE_STROBES, pipelineStrobe } from './pe-ports.js';
import { oddStreams, processingElement, situationOf } from './pe.js';
import { heightIn, probeKey } from './position.js';
import { Strobes } from './shell/strobes.js';

/** A scheme's view into the array: the value of `stream` on its way into `cell`, as the output `key`. */
export interface Tap {
  readonly stream: Stream;
  readonly cell: Cell;
  readonly key: string;
  /** Takes the value on its way out of the cell, a stage later. */
  readonly leaving?: boolean;
}

/** A stream as the PEs of a mesh take it and hand it on. */
type Ends = Readonly<Record<'entering' | 'leaving', (cell: Cell) => Value>>;

/** Gives a cell a stream from somewhere else than its neighbour, where it answers. */
export type Relay = (m: Part, stream: Stream, cell: Cell, ends: Ends) => Value | undefined;

interface MeshOptions {
  /** Put before the names of the mesh and its PE. */
  readonly prefix?: string;
  readonly taps?: readonly Tap[];
  /** Keeps synthesis from sharing a register between PEs, where one flip would then spoil several. */
  readonly apart?: boolean;
  readonly splice?: Splice;
  readonly relay?: Relay;
}

/** By key, all that a PE is told beside its streams. */
export function cuesOf(plan: Floorplan, strobes: Strobes): Record<string, (cell: Cell) => Value> {
  const { kernel } = plan;
  const longestLink = Math.max(
    ...kernel.streams.map((stream) => reachOf(kernel, plan.mapping.project, stream).stages),
    0,
  );
  return {
    [PE_STROBES.takeOperands]: ({ offset }): Bit => strobes.move(offset + OPERAND_STAGE),
    [PE_STROBES.takeResults]: ({ offset }): Bit => strobes.move(offset + resultStage(plan)),
    ...Object.fromEntries(
      count(plan.mapping.pipeline).map((before) => [
        pipelineStrobe(before + 1),
        ({ offset }: Cell) => strobes.move(offset + OPERAND_STAGE + before + 1),
      ]),
    ),
    [PE_STROBES.load]: (cell) => strobes.cell('load', cell),
    [PE_STROBES.fire]: (cell) => strobes.cell('fire', cell),
    [PE_STROBES.first]: (cell) => strobes.cell('first', cell),
    [PE_STROBES.last]: (cell) => strobes.cell('last', cell),
    ...Object.fromEntries(
      count(longestLink).map((ahead) => [
        linkStrobe(ahead),
        ({ offset }: Cell) => strobes.move(offset + OPERAND_STAGE - ahead),
      ]),
    ),
    ...Object.fromEntries(
      kernel.probes.map((probe) => [
        probeKey(probe),
        (cell: Cell) => new Value(constantNode(probe.type, BigInt(heightIn(plan, probe, cell)))),
      ]),
    ),
  };
}

/** The PEs and their links. */
export function mesh(plan: Floorplan, options: MeshOptions = {}): Module {
  const { prefix = '', taps = [], apart = false, splice, relay } = options;
  const { kernel, cells } = plan;
  const m = new Part(`${prefix}mesh`, { about: `The PEs of ${kernel.name} and their links.` });
  const strobes = new Strobes(m, plan);
  const [odd, elements] = [oddStreams(plan), new Map<string, Module>()];
  const placed = (cell: Cell): { readonly pe: Module; readonly instance: Instance } => {
    const situation = situationOf(plan, odd, cell);
    const pe = cached(elements, JSON.stringify(situation), () => {
      const element = processingElement(plan, `${prefix}pe`, situation, splice !== undefined);
      return apart ? preserved(element) : element;
    });
    return { pe, instance: m.place(pe, cell.site) };
  };
  const instances = new Map(cells.filter((cell) => isBuilt(plan, cell)).map((cell) => [cell, placed(cell)]));
  const leaving = (stream: Stream, cell: Cell): Value => get(known(instances, cell).instance.outputs, stream.name);
  const entering = (stream: Stream, cell: Cell): Value => {
    const ends: Ends = { entering: (other) => entering(stream, other), leaving: (other) => leaving(stream, other) };
    const relayed = relay?.(m, stream, cell, ends);
    if (relayed) return relayed;
    const inlet = stream.direction === 'in' ? inletOf(plan, stream, cell) : undefined;
    if (inlet) return m.read(laneKey(stream, inlet), stream.type);
    const before = neighbour(plan, stream, cell, -1);
    return before ? leaving(stream, before) : initOf(stream);
  };

  const sources: Record<string, (cell: Cell) => Value> = {
    ...cuesOf(plan, strobes),
    ...Object.fromEntries(kernel.streams.map((stream) => [stream.name, (cell: Cell) => entering(stream, cell)])),
  };
  for (const [cell, { pe, instance }] of instances) {
    instance.link(
      Object.fromEntries(pe.inputs.flatMap(({ key }) => (isOpenKey(key) ? [] : [[key, get(sources, key)(cell)]]))),
    );
  }
  const spliced = splice?.(
    m,
    [...instances].map(([{ site }, { pe, instance }]) => viewOf(site, pe, instance)),
  );

  // At most one PE of a column has a finished value at a time, so the column's bus is an OR.
  const columns = groupBy(cells, (cell) => headOf(plan, cell));
  const drained = (stream: Stream, head: Cell): Value => {
    const holders = known(columns, head).filter((cell) => carries(plan, stream, cell));
    const offers = holders.map((cell) => gated(leaving(stream, cell), strobes.cell('drain', cell)));
    return offers.length > 0 ? orTree(offers) : constant(0, stream.type);
  };
  const results = outputsOf(kernel).flatMap((stream) =>
    laneCells(plan, stream).map((cell): [string, Value] => [
      laneKey(stream, cell),
      goesByRows(plan, stream) ? drained(stream, cell) : leaving(stream, cell),
    ]),
  );
  const tapped = taps.map((tap): [string, Value] => [
    tap.key,
    (tap.leaving ? leaving : entering)(tap.stream, tap.cell),
  ]);
  return m.finish({ ...Object.fromEntries([...results, ...tapped]), ...spliced });
}
