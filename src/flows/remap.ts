import { at, parameter, quote, UsageError } from '../base/index.js';
import {
  ARRAY,
  array,
  ON_GRID,
  Design,
  ENCLOSURE,
  PARTITION,
  projected,
  RECURRENCE,
  type Recurrence,
} from '../design/index.js';
import type { SpaceTime } from '../mapping/index.js';

export interface RemapOptions {
  /** T in place of the design's own, by rows and the schedule first, as `explore` prints it: `1,1,1/1,0,-1/0,1,0`. */
  readonly mapping?: string;
  /** The most PEs along each row of the space, such as `2x2`. A larger array is partitioned. */
  readonly pes?: string;
}

/** Any design takes this once all its extents are fixed. */
export const DEPTH = {
  depth: parameter.integer({ min: 1, max: 2 ** 16, about: 'The extent of the index that was as long as the packet' }),
};

export function parseMapping(text: string): SpaceTime {
  const rows = text
    .replace(/^\s*\[|\]\s*$/g, '')
    .split(/[/;]/)
    .map((row) =>
      row
        .replaceAll('\u2212', '-')
        .trim()
        .split(/[\s,]+/),
    );
  if (rows.length < 2 || !rows.flat().every((entry) => /^[+-]?\d+$/.test(entry))) {
    throw new UsageError(
      `${quote(text)} is no mapping. Write the schedule and then the rows of the space: 1,1,1/1,0,-1/0,1,0.`,
    );
  }
  const numbers = rows.map((row) => row.map(Number));
  return { schedule: at(numbers, 0), space: numbers.slice(1) };
}

function parsePes(text: string): number[] {
  if (!/^\d+([x,]\d+)*$/.test(text))
    throw new UsageError(`${quote(text)} is no number of PEs. Write it as 4, or as 2x2.`);
  return text.split(/[x,]/).map(Number);
}

function requireUnenclosed({ blueprint }: Design): void {
  const enclosure = ENCLOSURE.in(blueprint);
  if (enclosure) throw new UsageError(`${quote(blueprint.name)} ${enclosure.objection}.`);
}

export function requireRecurrence(design: Design): Recurrence {
  const recurrence = RECURRENCE.in(design.blueprint);
  if (recurrence) return recurrence;
  requireUnenclosed(design);
  const reason = ARRAY.in(design.blueprint)
    ? 'a factorisation, whose arrays are linear and plane'
    : 'a circuit, and has no kernel to map';
  throw new UsageError(`${quote(design.blueprint.name)} is ${reason}.`);
}

export function withDepth(design: Design, depth: number): Design {
  const { blueprint, scheme, outputStages } = design;
  requireUnenclosed(design);
  const topology = ON_GRID.in(blueprint);
  if (!topology) throw new UsageError(`depth is for a projection's packets, and ${quote(blueprint.name)} has none.`);
  return new Design(projected({ ...topology, mapping: { ...topology.mapping, depth } }), scheme, outputStages);
}

export function remapped(design: Design, { mapping, pes }: RemapOptions): Design {
  const { blueprint, scheme, outputStages } = design;
  const partition = pes === undefined ? undefined : parsePes(pes);
  if (mapping !== undefined) {
    const { kernel, size, pipeline, objection } = requireRecurrence(design);
    if (objection !== undefined) throw new UsageError(`${quote(blueprint.name)} cannot take --mapping: ${objection}.`);
    return new Design(
      array(kernel, { ...parseMapping(mapping), size, pipeline, pes: partition }).blueprint,
      scheme,
      outputStages,
    );
  }
  if (!partition) return design;
  const partitioned = PARTITION.in(blueprint);
  if (!partitioned)
    throw new UsageError(
      `--pes is for a mapping that fixes every extent, and ${quote(blueprint.name)} has none. Add --mapping.`,
    );
  return new Design(partitioned(partition), scheme, outputStages);
}
