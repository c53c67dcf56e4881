// The parameters that follow a user's data, where the user has left them open.
import { get, own, UsageError, type Dictionary, type Setting } from '../base/index.js';
import type { Matrix } from '../data/index.js';
import type { StreamProtocol } from '../design/index.js';
import { irregularityOf, outputsOf, type Extents } from '../kernel/index.js';
import { buildTarget, streamsOf, type DesignSource, type Target, type TargetOptions } from './target.js';

interface Data {
  readonly records: Dictionary<readonly Matrix[]>;
  /** How far the data takes each index of a core. If it does not suit that core, the error ends with `advice`. */
  readonly extentsIn: (protocol: StreamProtocol, advice: string) => Extents;
}

interface Fitted {
  readonly core: Target;
  readonly parameters: Dictionary<Setting>;
  /** The flags that would suit the data, where the user has given others. */
  readonly misfit: string;
  readonly remarks: readonly string[];
}

/** What the data makes of each parameter that follows it. */
function lengthsIn(
  { declared, parameters }: Target,
  records: Dictionary<readonly Matrix[]>,
): { key: string; input: string; length: number }[] {
  return Object.entries(declared).flatMap(([key, { fits = [], fitsAxis, fitsWith }]) => {
    const input = [fits].flat().find((name) => own(records, name));
    if (input === undefined || fitsWith?.every((other) => parameters[other] === get(declared, other).default))
      return [];
    const lengthOf = ({ shape }: Matrix): number => {
      const isAcross = fitsAxis === 'columns' || (fitsAxis === undefined && shape[0] === 1);
      return shape[typeof fitsAxis === 'number' ? fitsAxis : Number(isAcross)] ?? 1;
    };
    return { key, input, length: get(records, input).reduce((most, matrix) => Math.max(most, lengthOf(matrix)), 0) };
  });
}

/** The parameters that follow the data where the user has left them open, and a line on those that are set otherwise. */
function settingsForLengths(
  core: Target,
  options: TargetOptions,
  records: Dictionary<readonly Matrix[]>,
): { following: Dictionary<number>; misfit: string } {
  const [lengths, isOpen] = [
    lengthsIn(core, records),
    (key: string): boolean => own(options.parameters ?? {}, key) === undefined,
  ];
  const entries = lengths
    .filter(({ key }) => isOpen(key))
    .map(({ key, input, length }) => {
      const { parse, rule } = get(core.declared, key);
      if (parse(length) === undefined) throw new UsageError(`${input} needs ${key}=${length}, which must be ${rule}.`);
      return [key, length] as const;
    });
  const flags = lengths.flatMap(({ key, length }) =>
    isOpen(key) || core.parameters[key] === length ? [] : `-p ${key}=${length}`,
  );
  return {
    following: Object.fromEntries(entries),
    misfit: flags.length > 0 ? `The data fits ${flags.join(' ')}.` : '',
  };
}

/** The settings, among those that a design has, with which its float sums can be longer than its array. */
function settingsForDepth(core: Target, extentsOfData: () => Extents): Dictionary<Setting> {
  const [{ declared, depthIndex }, { kernel, layout }] = [core, streamsOf(core)];
  const port = outputsOf(layout).find(({ type }) => type.float);
  if (!port) return {};
  const extents = extentsOfData();
  const { along = '' } = kernel.streams.find(({ name }) => name === port.name) ?? {};
  const step = own(layout.size, along) ?? layout.maxDepth ?? Infinity;
  const jobs = Math.ceil((own(extents, along) ?? 1) / step);
  if (jobs <= 1) return {};
  if (along === depthIndex) return { depth: get(extents, along) };
  if (!port.staged) return own(declared, 'resume') ? { resume: true } : {};
  if (!own(declared, 'accumulate')) return {};
  // The packets of a filter cannot be cut, so its accumulator must hold a whole one.
  const rows = irregularityOf(kernel) === undefined ? undefined : own(extents, layout.lengthIndex ?? '');
  return { accumulate: jobs, ...(rows !== undefined && { accumulateRows: rows }) };
}

/** The lengths are fitted first, since they decide whether the sums are longer than the array. */
export async function fitToData(
  design: DesignSource,
  options: TargetOptions,
  asGiven: Target,
  { records, extentsIn }: Data,
): Promise<Fitted> {
  const { following, misfit } = settingsForLengths(asGiven, options, records);
  const isSuited = Object.entries(following).every(([key, value]) => asGiven.parameters[key] === value);
  const sized = { ...options.parameters, ...following };
  const core = isSuited ? asGiven : await buildTarget(design, { ...options, parameters: sized });
  const deeper = Object.entries(settingsForDepth(core, () => extentsIn(streamsOf(core), misfit))).filter(
    ([key]) => own(options.parameters ?? {}, key) === undefined,
  );
  if (deeper.length === 0) return { core, parameters: sized, misfit, remarks: [] };

  const parameters = { ...sized, ...Object.fromEntries(deeper) };
  const flags = deeper.map(([key, value]) => `-p ${key}=${String(value)}`).join(' ');
  // The user did not ask for these settings, so a refusal of them says where they come from.
  const deep = await buildTarget(design, { ...options, parameters }).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`the sums are longer than the array, which needs ${flags}. But ${error.message}`);
  });
  return { core: deep, parameters, misfit, remarks: [`The sums are longer than the array, so the core has ${flags}.`] };
}
