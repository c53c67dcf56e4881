import { at, firstDifference, listOf, quote, requireOptions, requireWhole, UsageError } from '../base/index.js';
import type { Dictionary } from '../base/index.js';
import { mappingText } from '../design/index.js';
import { commandLine } from '../emit/index.js';
import type { Extents } from '../kernel/index.js';
import {
  costModel,
  costOf,
  enumerate,
  mapByTransform,
  requireMappable,
  scheduleOf,
  Surveyor,
} from '../mapping/index.js';
import type { Cost, Filters, Shape, SpaceTime } from '../mapping/index.js';
import { hazardOf, sumAxes } from '../protect/codes/safety.js';
import { parseMapping, requireRecurrence } from './remap.js';
import { configure, parameterFlags, type DesignSource, type TargetOptions } from './target.js';

export const VIEWS = ['plain', 'esonu'] as const;

export interface ExploreOptions extends Filters, Pick<TargetOptions, 'parameters'> {
  /** `plain` has one row for each shape, the Pareto front first. `esonu` ranks every mapping by his objective. */
  readonly view?: (typeof VIEWS)[number];
  /** The most rows, 12 by default. */
  readonly top?: number;
  /** True keeps only mappings under which a checksum is valid. */
  readonly safe?: boolean;
  /** Constants of the cost model. */
  readonly cost?: Dictionary<number | string>;
  /** Rates this one mapping, in place of a search. */
  readonly mapping?: string;
}

export interface ExploredMapping extends SpaceTime, Shape {
  /** As `generate` takes it. */
  readonly mapping: string;
  readonly cost: Cost;
  /** The indices along which a checksum is valid. */
  readonly checksum: readonly string[];
  /** Whether no other mapping is as good in all five plain measures, and better in one. */
  readonly pareto: boolean;
  /** The mappings that are the same in `checksum` and in all of those but the longest link, this one included. */
  readonly alike: number;
}

export interface ExploreResult {
  readonly format: 'systolith-exploration';
  readonly version: 1;
  readonly design: string;
  readonly size: Extents;
  readonly points: number;
  readonly view: (typeof VIEWS)[number];
  readonly survivors: number;
  readonly rows: readonly ExploredMapping[];
  /** The command that builds the first row; absent if the design came from a program. */
  readonly command?: string;
}

type Rated = Omit<ExploredMapping, 'mapping' | 'pareto' | 'alike'>;

export const DEFAULT_ROWS = 12;

function measuresOf({ pes, cycles, registers, longestLink, ports }: Shape): number[] {
  return [pes, cycles, registers, longestLink, ports];
}

/** Mappings that differ only in the length of their links mostly lay one array out in different ways. */
function kindOf(rated: Rated): string {
  return [...measuresOf({ ...rated, longestLink: 0 }), ...rated.checksum].join();
}

/** Ties go to the transform that is easiest to read: small entries, and then positive ones first. */
function byObjective(left: Rated, right: Rated): number {
  if (left.cost.cof !== right.cost.cof) return left.cost.cof - right.cost.cof;
  const keyOf = ({ schedule, space }: Rated): number[] => {
    const entries = [schedule, ...space].flat();
    return [entries.reduce((sum, entry) => sum + Math.abs(entry), 0), ...entries.map((entry) => -entry)];
  };
  return firstDifference(keyOf(left), keyOf(right));
}

function dominates(left: Shape, right: Shape): boolean {
  const [ours, theirs] = [measuresOf(left), measuresOf(right)];
  return ours.every((value, place) => value <= at(theirs, place)) && firstDifference(ours, theirs) < 0;
}

/** Searches the mappings of a design's kernel, with every extent fixed. */
export async function explore(source: DesignSource, options: ExploreOptions = {}): Promise<ExploreResult> {
  const { parameters: given = {}, view = 'plain', safe = false } = options;
  if (!VIEWS.includes(view)) throw new UsageError(`a view is one of ${listOf(VIEWS)}, not ${quote(view)}.`);
  const top = requireWhole(options.top ?? DEFAULT_ROWS, 'the number of rows', 1);
  if (options.reach !== undefined) requireWhole(options.reach, 'the reach', 1);
  const model = costModel(options.cost ?? {});
  const { design, declared, parameters } = await configure(source, given);
  requireOptions(given, Object.keys(declared), quote(design.blueprint.name));
  const { kernel, size } = requireRecurrence(design);
  requireMappable(kernel, size);
  const [surveyor, axes] = [new Surveyor(kernel, size), sumAxes(kernel)];
  if (safe && typeof axes === 'string')
    throw new UsageError(`no mapping of ${quote(kernel.name)} has a checksum: ${axes}.`);
  if (surveyor.points === 0) throw new UsageError(`the domain of ${quote(kernel.name)} has no point at these sizes.`);

  const kinds = new Map<string, { best: Rated; alike: number }>();
  let [ranked, survivors] = [new Array<Rated>(), 0];
  const rate = (transform: SpaceTime): void => {
    const checksum =
      typeof axes === 'string' ? [] : axes.filter((axis) => hazardOf(kernel, transform, axis) === undefined).reverse();
    if (safe && checksum.length === 0) return;
    const shape = surveyor.shapeOf(transform);
    const rated = { ...transform, ...shape, cost: costOf(shape, surveyor.points, model), checksum };
    const { best = rated, alike = 0 } = kinds.get(kindOf(rated)) ?? {};
    kinds.set(kindOf(rated), {
      best: (rated.longestLink - best.longestLink || byObjective(rated, best)) < 0 ? rated : best,
      alike: alike + 1,
    });
    survivors++;
    // Sorted in batches, so that memory does not grow with the search.
    if (ranked.push(rated) > 2 * top + 1000) ranked = ranked.sort(byObjective).slice(0, top);
  };
  if (options.mapping === undefined) await enumerate(kernel, options, rate);
  else rate(scheduleOf(mapByTransform(kernel, { ...parseMapping(options.mapping), size })).transform);

  const shapes = [...kinds.values()]
    .map(({ best }) => best)
    .sort((left, right) => firstDifference(measuresOf(left), measuresOf(right)) || byObjective(left, right));
  const front = shapes.reduce<Rated[]>(
    (found, shape) => (found.some((other) => dominates(other, shape)) ? found : [...found, shape]),
    [],
  );
  const chosen = view === 'plain' ? [...new Set([...front, ...shapes])] : ranked.sort(byObjective);
  const rows = chosen.slice(0, top).map((rated) => ({
    mapping: mappingText(rated),
    ...rated,
    pareto: !front.some((other) => dominates(other, rated)),
    alike: kinds.get(kindOf(rated))?.alike ?? 1,
  }));
  const invocation = typeof source === 'string' ? [source, ...parameterFlags(parameters, given)] : undefined;
  return {
    format: 'systolith-exploration',
    version: 1,
    design: kernel.name,
    size,
    points: surveyor.points,
    view,
    survivors,
    rows,
    command: rows[0] && commandLine({ invocation }, 'generate', `--mapping=${rows[0].mapping}`),
  };
}
