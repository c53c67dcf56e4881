import { blockBlueprint } from '../array/block/block.js';
import { mapByTransform } from '../array/block/transform.js';
import type { SpaceTime } from '../array/common.js';
import { Design } from '../array/design.js';
import { objectionToRemapping, recurrenceOf } from '../array/recurrence.js';
import type { Recurrence } from '../array/recurrence.js';
import { stepsBlueprint } from '../array/steps/blueprint.js';
import { mapSteps } from '../array/steps/plan.js';
import { at } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { parameter } from '../base/parameters.js';
import { quote } from '../base/words.js';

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

export function requireRecurrence(design: Design): Recurrence {
  const recurrence = recurrenceOf(design.blueprint);
  if (recurrence) return recurrence;
  const reason = design.blueprint.steps
    ? 'a factorisation, whose arrays are linear and plane'
    : 'a circuit, and has no kernel to map';
  throw new UsageError(`${quote(design.blueprint.name)} is ${reason}.`);
}

export function withDepth(design: Design, depth: number): Design {
  const { blueprint, scheme, outputStage } = design;
  const { plan } = blueprint;
  if (!plan) throw new UsageError(`depth is for a projection's packets, and ${quote(blueprint.name)} has none.`);
  return new Design({ ...blueprint, plan: { ...plan, mapping: { ...plan.mapping, depth } } }, scheme, outputStage);
}

export function remapped(design: Design, { mapping, pes }: RemapOptions): Design {
  if (mapping === undefined && pes === undefined) return design;
  const { blueprint, scheme, outputStage } = design;
  const present = blueprint.timetable?.mapping;
  const partition = pes === undefined ? undefined : parsePes(pes);
  if (blueprint.steps && mapping === undefined) {
    const { kernel, size, array, interval } = blueprint.steps.plan;
    if (partition?.length !== 1)
      throw new UsageError(`a factorisation's PEs stand in a line, so --pes takes one number.`);
    return new Design(stepsBlueprint(mapSteps(kernel, { size, array, interval, pes: partition[0] })), scheme);
  }
  const chosen = (): Parameters<typeof mapByTransform> => {
    if (mapping !== undefined) {
      const [{ kernel, size }, objection] = [requireRecurrence(design), objectionToRemapping(blueprint)];
      if (objection !== undefined)
        throw new UsageError(`${quote(blueprint.name)} cannot take --mapping: ${objection}.`);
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
