import { requireOptions, UsageError } from '../../base/index.js';
import {
  accused,
  CHECK_PLAN_FORMAT,
  checkPlanText,
  countChecks,
  countsOf,
  planChecks,
  readCheckPlan,
  readProduction,
  removeProcessor,
  sharingClasses,
  TooLargeError,
} from '../../planning/index.js';
import type { CheckCounts, CheckPlan, CheckRequest, Production, Removal } from '../../planning/index.js';
import { buildCommand, writeStamped } from './output.js';

export interface CheckPlanningOptions extends Partial<Pick<CheckRequest, 'group' | 'detects'>> {
  /** Give one of `processors`, `produces` and `plan`. */
  readonly processors?: number;
  /** The data of each processor, or a file with a line for each. */
  readonly produces?: Production | string;
  /** The file of an earlier plan. */
  readonly plan?: string;
  /** True only counts the checks. */
  readonly counts?: boolean;
  /** A verdict for each check, diagnosed before any removal. */
  readonly syndrome?: readonly boolean[];
  /** Faulty processors, in the order in which they fail. */
  readonly remove?: readonly number[];
  /** Where to write the plan. */
  readonly out?: string;
}

export interface CheckPlanning {
  readonly format: 'systolith-check-planning';
  readonly version: 1;
  readonly counts: CheckCounts;
  /** The checks of the published construction, if it would not do and the plan has more. */
  readonly published?: number;
  /** Verified, and after any removals. Null if only counts were asked for. */
  readonly plan: CheckPlan | null;
  /** Processors that share data, and that a syndrome need not tell apart. */
  readonly classes: readonly (readonly number[])[];
  readonly diagnosis?: { readonly syndrome: readonly boolean[]; readonly accused: readonly number[] };
  /** `weakened` says that the plan detects or locates less after it. */
  readonly removals: readonly (Omit<Removal, 'plan'> & { readonly weakened: boolean })[];
  readonly written?: string;
  /** What builds the plan; absent until a file holds it. */
  readonly command?: string;
}

const STAMP = { format: 'systolith-check-planning', version: 1 } as const;
const OPTIONS = ['processors', 'produces', 'plan', 'group', 'detects', 'counts', 'syndrome', 'remove', 'out'];

/** A request, or the file of a plan. */
function sourceOf({ processors, produces, plan, group, detects, counts }: CheckPlanningOptions): CheckRequest | string {
  const given = [processors, produces, plan].filter((source) => source !== undefined);
  if (given.length !== 1) throw new UsageError('give one of --processors N, --produces DATA and --plan FILE.');
  if (plan === undefined)
    return {
      processors: processors ?? (typeof produces === 'string' ? readProduction(produces) : (produces ?? [])),
      group,
      detects,
    };
  if (group === undefined && detects === undefined && !counts) return plan;
  throw new UsageError('--group, --detects and --counts are for a new plan, and not for --plan.');
}

function planned(request: CheckRequest): CheckPlan {
  try {
    return planChecks(request);
  } catch (error) {
    if (error instanceof TooLargeError) error.message += ' --counts gives the size of this one.';
    throw error;
  }
}

/** Plans checks or reads a plan; then diagnoses a syndrome, and removes processors. */
export async function checkPlanning(options: CheckPlanningOptions): Promise<CheckPlanning> {
  requireOptions(options, OPTIONS, 'plan checks');
  const [source, { syndrome, remove = [], out }] = [sourceOf(options), options];
  if (options.counts && typeof source !== 'string') {
    if (syndrome !== undefined || remove.length > 0 || out !== undefined)
      throw new UsageError('--counts makes no plan, so there is none for --syndrome, --remove or -o.');
    return { ...STAMP, counts: countChecks(source), plan: null, classes: [], removals: [] };
  }

  let plan = typeof source === 'string' ? readCheckPlan(source) : planned(source);
  const published = typeof source === 'string' ? undefined : countChecks(source).checks;
  const diagnosis = syndrome && { syndrome, accused: accused(plan, syndrome) };
  const removals = remove.map((processor) => {
    const { plan: after, ...removal } = removeProcessor(plan, processor);
    const weakened = after.detects < plan.detects || after.locates !== plan.locates;
    plan = after;
    return { ...removal, weakened };
  });
  if (out !== undefined) await writeStamped(out, CHECK_PLAN_FORMAT, checkPlanText(plan));

  const file = out ?? (remove.length > 0 ? undefined : options.plan);
  const produces = plan.processors.map((processor) => processor.produces);
  return {
    ...STAMP,
    counts: countsOf(plan),
    published: published === plan.checks.length ? undefined : published,
    plan,
    classes: sharingClasses(produces, plan.information + plan.redundant.length),
    diagnosis,
    removals,
    written: out,
    command: file && buildCommand([`cols=${plan.information}`], 'hosted-checks', `plan=${file}`),
  };
}
