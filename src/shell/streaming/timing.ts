import { at } from '../../base/index.js';
import type { Signal } from '../../hdl/signals/index.js';
import { inputsOf, irregularityOf, portsOf, type Stream } from '../../kernel/index.js';
import {
  goesByRows,
  holdsAny,
  isHeld,
  laneCells,
  loadStages,
  resultStage,
  type Topology,
} from '../../mapping/index.js';
import { laidOut, type PacketLayout, type StreamLayout, type Trailer } from '../packets.js';

/** So many stages ahead of a beat must be empty before it is taken: always, or while a signal is high. */
export interface Gap {
  readonly stages: number;
  readonly when?: Signal<1>;
}

/** A projection, with the time that a scheme needs in its pipeline. */
export interface Streamed extends Topology {
  /** Stages by which results leave the mesh later than their PEs have them. */
  readonly lag?: number;
  /** A scheme adds up the lanes, so no two of them may share the logic of a FIFO. */
  readonly hasLanesApart?: boolean;
  readonly trailer?: Trailer;
  readonly gaps?: readonly Gap[];
}

export function gapsOf({ mapping, gaps = [] }: Streamed): Gap[] {
  return [{ stages: mapping.interval - 1 }, ...gaps].filter(({ stages }) => stages > 0);
}

/** Stages from this one on all move together. Earlier ones can be stopped by a held input that is late. */
export function lastOwnMove(topology: Topology): number {
  return holdsAny(topology, 'in') ? loadStages(topology) : 0;
}

function exitOffset(topology: Topology, stream: Stream): number {
  if (goesByRows(topology, stream)) return topology.lastLaneOffset;
  if (irregularityOf(topology.kernel) === undefined) return topology.lastOffset;
  return laneCells(topology, stream).reduce((last, { offset }) => Math.max(last, offset), 0);
}

/** The stage at which an output's first beat reaches the commit point. */
export function outputStage(topology: Streamed, stream: Stream): number {
  const { lag = 0, holdBack } = topology;
  return exitOffset(topology, stream) + resultStage(topology) + lag + holdBack;
}

export function streamLayout(topology: Streamed, stream: Stream): StreamLayout {
  const { axes, size, project, beatAxis } = topology.mapping;
  const byRows = beatAxis !== undefined && goesByRows(topology, stream);
  const beatIndices = byRows ? [beatAxis] : isHeld(topology, stream) ? [] : [project];
  const laneIndices = axes.filter((axis) => stream.subscripts.includes(axis) && !beatIndices.includes(axis));
  // One more for the input register, and one for a FIFO.
  const registers = topology.mapping.flow === 'credit' ? 2 : 1;
  const latency = stream.direction === 'out' ? outputStage(topology, stream) + registers : undefined;
  const lanes = stream.isGathered && { lanes: laneCells(topology, stream).length };
  return { ...laidOut(stream, beatIndices, laneIndices, size), latency, ...lanes };
}

export function streamedLayout(topology: Streamed): PacketLayout {
  const { mapping, kernel, trailer, rows } = topology;
  const { project, size, maxDepth, keep } = mapping;
  const streams = portsOf(kernel).map((stream) => streamLayout(topology, stream));
  const paced = inputsOf({ streams }).filter(({ beats }) => beats === undefined);
  const [loads, drains] = [holdsAny(topology, 'in'), holdsAny(topology, 'out')];
  const gap = Math.max(0, ...gapsOf(topology).map(({ stages }) => stages));
  return {
    streams,
    leader: at(paced, 0).name,
    lengthIndex: project,
    size,
    maxDepth,
    keep,
    // With both, a job's last beat waits for the load to finish.
    fullRateBeats: (loads && drains) || trailer ? undefined : loads || drains ? loadStages(topology) : 1,
    interval: gap > 0 ? gap + 1 : undefined,
    trailer,
    lead: loads && mapping.flow === 'credit' ? rows : undefined,
  };
}
