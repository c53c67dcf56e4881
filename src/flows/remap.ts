import { blockBlueprint } from '../array/block/block.js';
import { mapByTransform } from '../array/block/transform.js';
import type { SpaceTime } from '../array/common.js';
import { Design } from '../array/design.js';
import { at, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { parameter } from '../base/parameters.js';
import type { Setting } from '../base/parameters.js';
import { quote } from '../base/words.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Extents } from '../kernel/tensor.js';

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

export function mappingText({ schedule, space }: SpaceTime): string {
  return [schedule, ...space].map((row) => row.join()).join('/');
}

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

/** The kernel that a design computes, with an extent for every index. The packet's is `depth`, or else the rows. */
export function recurrenceOf(
  design: Design,
  settings: Dictionary<Setting | undefined>,
): { kernel: Kernel; size: Extents } {
  const { protocol, name, plan } = design.blueprint;
  if (protocol.kind !== 'streams') throw new UsageError(`${quote(name)} is a circuit, and has no kernel to map.`);
  const { kernel, layout } = protocol;
  const depth = Number(settings.depth ?? plan?.rows ?? 1);
  return { kernel, size: Object.fromEntries(kernel.indices.map((index) => [index, own(layout.size, index) ?? depth])) };
}

export function remapped(
  design: Design,
  { mapping, pes }: RemapOptions,
  settings: Dictionary<Setting | undefined>,
): Design {
  if (mapping === undefined && pes === undefined) return design;
  const { blueprint, scheme, outputStage } = design;
  const present = blueprint.timetable?.mapping;
  const partition = pes === undefined ? undefined : parsePes(pes);
  const chosen = (): Parameters<typeof mapByTransform> => {
    if (mapping !== undefined) {
      const { kernel, size } = recurrenceOf(design, settings);
      return [kernel, { ...parseMapping(mapping), size, pes: partition }];
    }
    if (!present)
      throw new UsageError(
        `--pes is for a mapping that fixes every extent, and ${quote(blueprint.name)} has none. Add --mapping.`,
      );
    const { kernel, transform, size, serial, computes } = present;
    return [kernel, { ...transform, size, serial, computes, pes: partition }];
  };
  return new Design(blockBlueprint(mapByTransform(...chosen())), scheme, outputStage);
}
