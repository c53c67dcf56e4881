import { isDeepStrictEqual } from 'node:util';
import { at, listOf, misuse, own, product, quote } from '../../base/index.js';
import {
  Domain,
  dot,
  irregularityOf,
  namesInForm,
  pointText,
  portsOf,
  shapeOf,
  stridesOf,
} from '../../kernel/index.js';
import type { Lines } from '../../kernel/index.js';
import { beatsOfTest } from './beats.js';
import { reachOf } from './projection.js';
import { goesByRows, isBuilt, isHeld, laneCells, pointOf, type Topology } from './topology.js';

/** Why a port's values do not lie on it as beats and lanes, if they do not. */
function portFlaw(topology: Topology, domain: Domain, lines: Lines): string | undefined {
  const { kernel, mapping } = topology;
  const { stream } = lines;
  const { name, subscripts, direction } = stream;
  const [held, byRows] = [isHeld(topology, stream), goesByRows(topology, stream)];
  if (held && reachOf(kernel, mapping.project, stream).beats > 1)
    return `stream ${name} stays in its PE, and skips beats`;
  const needed = !held ? [mapping.project] : byRows || direction === 'in' ? mapping.axes : [];
  const allowed = held ? mapping.axes : kernel.indices;
  if (!needed.every((index) => subscripts.includes(index)) || !subscripts.every((index) => allowed.includes(index))) {
    return `the subscripts of stream ${name} (${listOf(subscripts)}) are not those of its beats and lanes`;
  }

  const strides = stridesOf(kernel.indices, subscripts, domain.extents);
  const atLanes = new Set(laneCells(topology, stream).map((cell) => pointOf(topology, cell).join()));
  const misplaced: string[] = [];
  const places: number[] = [];
  domain.forEach((point, id) => {
    const isEnd = lines.exists(id) && !(direction === 'in' ? lines.takes(id) : lines.gives(id));
    const place = isEnd ? lines.placeOf(point) : undefined;
    if (place === undefined) return;
    const isAtLane = byRows || atLanes.has(point.with(kernel.indices.indexOf(mapping.project), 0).join());
    if (place !== dot(strides, point) || !isAtLane) misplaced.push(pointText(point));
    places.push(place);
  });
  const verb = direction === 'in' ? 'enter' : 'leave';
  if (misplaced.length > 0) return `stream ${name} would ${verb} at point ${at(misplaced, 0)}, where it has no lane`;
  const lanes = product(
    shapeOf(
      subscripts.filter((index) => index !== mapping.project),
      domain.extents,
    ),
  );
  const isWhole =
    new Set(places).size === places.length && places.length === product(shapeOf(subscripts, domain.extents));
  return byRows || (isWhole && atLanes.size === lanes)
    ? undefined
    : `stream ${name} does not ${verb} at one PE for each lane`;
}

function flawOf(topology: Topology): string | undefined {
  const { kernel, mapping, cells } = topology;
  const { project, size, computes } = mapping;
  const renamed = (computes ? portsOf(computes) : []).find(({ name, subscripts }) =>
    kernel.streams.some((stream) => stream.name === name && !isDeepStrictEqual(stream.subscripts, subscripts)),
  );
  if (renamed) return `stream ${renamed.name} has other subscripts in the kernel that it computes`;
  if (irregularityOf(kernel) === undefined) return undefined;

  const bounds = [...kernel.domain, ...kernel.streams.flatMap(({ region }) => region)];
  if (bounds.some(({ form }) => namesInForm(form).includes(project)))
    return `its domain or a region is bounded by ${project}`;
  if (!cells.some((cell) => isBuilt(topology, cell))) return 'its domain has no point';
  const foreseeing = kernel.probes.find(
    (probe) =>
      own(probe.form.extents, project) && cells.some((cell) => !probe.relation || !beatsOfTest(topology, probe, cell)),
  );
  if (foreseeing) return `it looks at the last ${project}, of which a PE knows only whether this beat is that`;

  // Subscripts are affine, so a packet that is just longer than any dependence shows all that a longer one would.
  const length = Math.max(...kernel.streams.map((stream) => reachOf(kernel, project, stream).beats)) + 2;
  const domain = new Domain(kernel, { ...size, [project]: length });
  return domain.lines
    .filter(({ stream }) => stream.direction !== 'local' && !stream.isGathered)
    .map((lines) => portFlaw(topology, domain, lines))
    .find((flaw) => flaw !== undefined);
}

/** Refuses a projection whose array could not take packets of any length. */
export function requireStreamable(topology: Topology): void {
  const flaw = flawOf(topology);
  if (flaw === undefined) return;
  const { project } = topology.mapping;
  throw misuse(
    `${quote(topology.kernel.name)} cannot be projected along ${project}: ${flaw}.\n` +
      `Give ${project} a size too, and a schedule and a space in place of project.`,
  );
}
