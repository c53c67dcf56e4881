import { join } from 'node:path';
import { at, own, plural, quote, UsageError, writeWhole } from '../base/index.js';
import { ARRAY, SPARES } from '../design/index.js';
import { arrayPicture, diagramOf, schedulePicture } from '../emit/index.js';
import { outputsOf } from '../kernel/index.js';
import { none } from '../protect/schemes/none/none.js';
import { buildTarget, type DesignSource, type Target, type TargetOptions } from './target.js';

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

/** A monitor gives the checkers their names. */
async function checkersOf(design: DesignSource, options: TargetOptions, core: Target): Promise<readonly string[]> {
  if (own(core.scheme.settings, 'monitor') === undefined) return [];
  const { monitor } = await buildTarget(design, { ...options, parameters: { ...options.parameters, monitor: true } });
  return monitor?.checkers.filter((name) => name !== 'status' && monitor.locations.includes(name)) ?? [];
}

/** Draws a core's array and its schedule, as `TOP-array.svg` and `TOP-schedule.svg`. */
export async function draw(design: DesignSource, options: DrawOptions = {}): Promise<DrawResult> {
  if (options.out === '') throw new UsageError('the name of the output folder is empty.');
  const core = await buildTarget(design, options);
  const { blueprint, scheme, guarantee } = core;
  const [{ name }, drawn] = [blueprint, ARRAY.in(blueprint)];
  if (!drawn) throw new UsageError(`${quote(name)} is a circuit, and has no mapping to draw.`);
  const diagram = diagramOf(drawn.arrays(), SPARES.in(blueprint)?.standIns);
  const { kernel, pes, steps } = diagram;
  if (pes.length > MAX_PES || steps.length > MAX_POINTS) {
    throw new UsageError(
      `a picture may have ${MAX_PES} PEs and ${MAX_POINTS} points, and this one would have ${pes.length} and ${steps.length}. Draw a smaller size.`,
    );
  }

  const title = `${name}${scheme.name === none.name ? '' : ` under ${scheme.name}`}: ${plural(pes.length, 'PE')}, ${drawn.mapping}`;
  const colouring =
    drawn.colouredBy ?? kernel.indices.find((index) => index === outputsOf(kernel)[0]?.along) ?? at(kernel.indices, 0);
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
