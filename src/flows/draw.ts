import { join } from 'node:path';
import { at, own } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import { plural, quote } from '../base/words.js';
import { arrayPicture } from '../emit/picture/array-picture.js';
import { floorplanDiagram, timetableDiagram } from '../emit/picture/diagram.js';
import type { Diagram } from '../emit/picture/diagram.js';
import { schedulePicture } from '../emit/picture/schedule-picture.js';
import { stepDiagram } from '../emit/picture/step-diagram.js';
import { faultSites } from '../hdl/sites.js';
import { outputsOf } from '../kernel/kernel.js';
import { COPY } from '../protect/copies/lanes.js';
import { none } from '../protect/none.js';
import { mappingText } from './remap.js';
import { buildTarget } from './target.js';
import type { DesignSource, Target, TargetOptions } from './target.js';

export interface DrawOptions extends TargetOptions {
  /** The folder to write to, the current one by default. */
  readonly out?: string;
}

export interface DrawResult {
  readonly top: string;
  readonly scheme: string;
  readonly pes: number;
  /** The two SVG files. */
  readonly array: string;
  readonly schedule: string;
}

const [MAX_PES, MAX_POINTS] = [1100, 40_000];

function diagramOf({ blueprint: { plan, timetable, steps, name, moves }, top }: Target): Diagram {
  if (steps) return stepDiagram(steps.plan, steps.arrangement);
  if (timetable) return timetableDiagram(timetable);
  if (plan)
    return floorplanDiagram(
      plan,
      moves?.map(({ site }) => site) ?? faultSites(top).flatMap(({ pe }) => (pe ? [pe] : [])),
    );
  throw new UsageError(`${quote(name)} is a circuit, and has no mapping to draw.`);
}

/** A monitor gives the checkers their names. */
async function checkersOf(design: DesignSource, options: TargetOptions, core: Target): Promise<readonly string[]> {
  if (own(core.scheme.settings, 'monitor') === undefined) return [];
  const { monitor } = await buildTarget(design, { ...options, parameters: { ...options.parameters, monitor: true } });
  return monitor?.checkers.filter((name) => name !== 'status' && !name.endsWith('_failure')) ?? [];
}

/** Draws a core's array and its schedule, as `TOP-array.svg` and `TOP-schedule.svg`. */
export async function draw(design: DesignSource, options: DrawOptions = {}): Promise<DrawResult> {
  if (options.out === '') throw new UsageError('the name of the output folder is empty.');
  const core = await buildTarget(design, options);
  const {
    blueprint: { name, plan, timetable, steps: factored },
    scheme,
    guarantee,
  } = core;
  const diagram = diagramOf(core);
  const { kernel, pes, steps } = diagram;
  if (pes.length > MAX_PES || steps.length > MAX_POINTS) {
    throw new UsageError(
      `a picture may have ${MAX_PES} PEs and ${MAX_POINTS} points, and this one would have ${pes.length} and ${steps.length}. Draw a smaller size.`,
    );
  }
  const mapping = timetable
    ? (timetable.mapping.arrangement?.about ?? `mapping ${mappingText(timetable.transform)}`)
    : (factored?.arrangement.about ?? `projected along ${plan?.mapping.project ?? ''}`);
  const title = `${name}${scheme.name === none.name ? '' : ` under ${scheme.name}`}: ${plural(pes.length, 'PE')}, ${mapping}`;
  const colouring =
    plan?.mapping.project ??
    kernel.indices.findLast((index) => index === COPY || index === outputsOf(kernel)[0]?.along) ??
    at(kernel.indices, 0);
  const checkers = await checkersOf(design, options, core);

  const fileFor = (subject: string): string => join(options.out ?? '', `${core.top.name}-${subject}.svg`);
  await writeWhole(fileFor('array'), arrayPicture(diagram, { title, protection: guarantee?.text, checkers }));
  await writeWhole(fileFor('schedule'), schedulePicture(diagram, title, colouring));
  return {
    top: core.top.name,
    scheme: scheme.name,
    pes: pes.length,
    array: fileFor('array'),
    schedule: fileFor('schedule'),
  };
}
