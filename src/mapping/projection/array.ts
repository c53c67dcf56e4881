import { constantSource, controlSource, laneAt, laneSource, probePort } from '../../array/index.js';
import type { Computation, Link, Outlet, Source, SystolicArray, Variant } from '../../array/index.js';
import { byName, cached, count, groupBy, known, named, type Dictionary } from '../../base/index.js';
import { bool, muxTree } from '../../hdl/index.js';
import { oddityOf, outputsOf, type Stream } from '../../kernel/index.js';
import { NO_LINE, NOT_ONE_WAY } from '../common.js';
import { beatsOfTest, heightIn } from './beats.js';
import { packedArray } from './packed-array.js';
import { reachOf } from './projection.js';
import {
  carries,
  goesByRows,
  headOf,
  inletOf,
  isBuilt,
  isHeld,
  laneCells,
  neighbour,
  OPERAND_STAGE,
  pointOf,
  resultStage,
  rowPace,
} from './topology.js';
import type { Cell, Topology } from './topology.js';
import { LEADS, projectedVariant, type Linking } from './variant.js';

// The beats of a packet that the pictures show.
const BEATS = 4;

function irregularStreams({ kernel }: Topology): Stream[] {
  return kernel.streams.filter((stream) => oddityOf(kernel, stream) !== undefined);
}

/** Gives each cell's variant. */
function variantsOf(topology: Topology, name: string): (cell: Cell) => Variant {
  const [irregular, variants] = [irregularStreams(topology), new Map<string, Variant>()];
  return (cell) => {
    const linkings = byName(irregular, (stream): Linking => {
      const isLinked = (way: 1 | -1): boolean =>
        isHeld(topology, stream) || neighbour(topology, stream, cell, way) !== undefined;
      return {
        carried: carries(topology, stream, cell),
        fed: isLinked(-1),
        wanted: stream.direction === 'out' || isLinked(1),
      };
    });
    const tests = topology.kernel.probes.flatMap((probe) => {
      const beats = probe.relation && beatsOfTest(topology, probe, cell);
      return beats ? [[probe.name, beats] as const] : [];
    });
    return cached(variants, JSON.stringify([linkings, tests]), () =>
      projectedVariant(topology, name, linkings, Object.fromEntries(tests)),
    );
  };
}

export function leaving(topology: Topology, stream: Stream, { site }: Cell): Link {
  const { kernel, mapping } = topology;
  const { beats, stages } = reachOf(kernel, mapping.project, stream);
  const cycles = stream.along === mapping.beatAxis ? rowPace(topology) : 1;
  return { kind: 'link', stream, from: site, port: stream.name, delay: stages * cycles + beats * mapping.interval };
}

export function entering(topology: Topology, stream: Stream, cell: Cell): Source {
  const inlet = stream.direction === 'in' ? inletOf(topology, stream, cell) : undefined;
  if (inlet) return laneSource(stream, inlet.site);
  const before = neighbour(topology, stream, cell, -1);
  if (before) return leaving(topology, stream, before);
  return stream.startsFrom === undefined
    ? constantSource(stream.type, stream.init)
    : started(topology, named(topology.kernel.streams, stream.startsFrom), cell);
}

/** The input from which a sum starts comes with the operands, and waits until the cell needs the sum. */
function started(topology: Topology, start: Stream, { site, offset }: Cell): Source {
  return count(OPERAND_STAGE + topology.mapping.pipeline + 1 - rowPace(topology)).reduce(
    (value, before): Source => {
      const when = controlSource({ kind: 'move', at: offset + before + 1 });
      return { kind: 'register', name: `${start.name}_${site.join('_')}_s${before + 1}`, operands: [value, when] };
    },
    laneSource(start, site),
  );
}

function outletsOf(topology: Topology): Outlet[] {
  const columns = groupBy(topology.cells, (cell) => headOf(topology, cell));
  // At most one PE of a column has a finished value at a time. Choosing it by number takes fewer LUTs than a one-hot bus.
  const drained = (stream: Stream, head: Cell): Source => {
    const rows = known(columns, head).map((cell): Source =>
      carries(topology, stream, cell) ? leaving(topology, stream, cell) : constantSource(stream.type),
    );
    return muxTree(rows, (bit) => {
      const when = controlSource({ kind: 'drain', at: head.offset, bit });
      return (low, high): Source => ({ kind: 'select', operands: [when, high, low] });
    });
  };
  return outputsOf(topology.kernel).flatMap((stream) =>
    laneCells(topology, stream).map((cell) => ({
      stream,
      signal: laneAt(stream, cell.site),
      source: goesByRows(topology, stream) ? drained(stream, cell) : leaving(topology, stream, cell),
      at: cell.offset + resultStage(topology),
    })),
  );
}

function arrayOfCells(topology: Topology, prefix: string): SystolicArray {
  const { kernel, mapping } = topology;
  const [cells, variantOf] = [
    topology.cells.filter((cell) => isBuilt(topology, cell)),
    variantsOf(topology, `${prefix}pe`),
  ];
  const inputsAt = (cell: Cell): Dictionary<Source> => ({
    ...byName(kernel.streams, (stream) => entering(topology, stream, cell)),
    ...Object.fromEntries(
      kernel.probes.map((probe) => [
        probePort(probe).key,
        constantSource(probe.type, BigInt(heightIn(topology, probe, cell))),
      ]),
    ),
  });
  const operation = (cell: Cell, beat: number): Computation => ({
    site: cell.site,
    time: cell.offset + beat * mapping.interval,
    point: pointOf(topology, cell).with(kernel.indices.indexOf(mapping.project), beat),
  });
  return {
    name: `${prefix}mesh`,
    about: `The PEs of ${kernel.name} and their links.`,
    kernel,
    space: mapping.transform.space,
    pes: cells.map((cell) => ({
      site: cell.site,
      time: cell.offset,
      variant: variantOf(cell),
      inputs: inputsAt(cell),
    })),
    outlets: outletsOf(topology),
    operations: () => cells.flatMap((cell) => count(BEATS).map((beat) => operation(cell, beat))),
  };
}

/** The array of a projection. `prefix` goes before the names of its mesh and its PE. */
export function projectedArray(topology: Topology, prefix: string = ''): SystolicArray {
  const [{ packing }, unpacked] = [topology.mapping, (part: Topology): SystolicArray => arrayOfCells(part, prefix)];
  return packing ? packedArray(topology, packing, unpacked) : unpacked(topology);
}

/** The array as a one-way line of identical PEs, or why it cannot be one. */
export function projectedLine(topology: Topology): SystolicArray | string {
  const { kernel, mapping, cells } = topology;
  const stagesOf = (stream: Stream): number => reachOf(kernel, mapping.project, stream).stages;
  if (mapping.axes.length > 1) return NO_LINE;
  if (mapping.broadcast) return `its PEs along ${mapping.broadcast.axis} all work in the same cycle`;
  if (mapping.slowSum) return 'its sum takes several cycles in each PE';
  if (kernel.streams.some(({ startsFrom }) => startsFrom !== undefined)) return 'its sum starts from an input';
  if (kernel.streams.some((stream) => ![0, 1].includes(stagesOf(stream)))) return NOT_ONE_WAY;
  const isUneven = kernel.probes.length > 0 || kernel.streams.some(({ region }) => region.length > 0);
  const drained = outputsOf(kernel).find((stream) => isHeld(topology, stream));
  if (isUneven || drained || !cells.every((cell) => isBuilt(topology, cell))) {
    const reason = drained ? `${drained.name} stays in its PEs` : 'its PEs do different things';
    return `${reason}, which a bypass allows only once every extent is fixed. Add --mapping with a line from explore`;
  }

  const linkings = byName(irregularStreams(topology), (stream): Linking => ({
    carried: true,
    fed: stagesOf(stream) === 1 ? 'unless_first' : isHeld(topology, stream),
    wanted: true,
  }));
  const [array, variant] = [projectedArray(topology), projectedVariant(topology, 'pe', linkings, {})];
  const leads = { [LEADS.key]: constantSource(bool, 1n) };
  return {
    ...array,
    pes: array.pes.map((pe, place) => ({ ...pe, variant, inputs: { ...pe.inputs, ...(place === 0 && leads) } })),
  };
}
