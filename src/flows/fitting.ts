// The parameters that follow a user's data, where the user has left them open.
import { get, own, UsageError, type Dictionary, type Setting } from '../base/index.js';
import type { Matrix } from '../data/index.js';
import type { StreamProtocol } from '../design/index.js';
import { irregularityOf, outputsOf, type Extents } from '../kernel/index.js';
import type { Target, TargetOptions } from './target.js';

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
export function fitted(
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
export function settingsForDepth(
  { declared, depthIndex }: Target,
  { kernel, layout }: StreamProtocol,
  extentsOfData: () => Extents,
): Dictionary<Setting> {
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
