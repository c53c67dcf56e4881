import { dirname, isAbsolute, join } from 'node:path';
import * as z from 'zod';
import { keyed, messageOf, own, readText, UsageError } from '../../base/index.js';
import { FAULT_MODELS, SITE_GROUPS } from '../../faults/index.js';
import { isModelFile } from '../../network/index.js';
import { isDesignFile } from '../design-file.js';
import { keysIn } from './grid.js';
import { MEASURE_NAMES } from './measures.js';
import { flagsOf, measuresIn } from './study.js';
import type { SweepOptions } from './sweep.js';

const setting = z.union([z.string(), z.number(), z.boolean()]);
const words = z.union([z.string(), z.array(z.string())]);
const shaped = <T>(type: T, keys: string): Record<string, T> => keyed(keys.split(' '), () => type);

const schema = z
  .strictObject({
    version: z.literal(1, 'this Systolith reads version 1'),
    design: z.string(),
    parameters: z.record(z.string(), z.union([setting, z.array(setting)])),
    protect: words,
    measure: words,
    constants: z.array(z.string()),
    model: z.literal(FAULT_MODELS),
    sites: z.literal(SITE_GROUPS),
    ...shaped(z.string(), 'mapping pes bus sim target stalls'),
    ...shaped(z.number(), 'dma seed seeds count faults apart lutInputs workloads'),
    ...shaped(z.boolean(), 'rails exhaustive netlist strict'),
  })
  .partial();

/** A sweep's options as JSON. Its design file is found from where it is itself. */
export function readSweepFile(path: string): SweepOptions & { readonly design?: string } {
  const text = readText(path);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new UsageError(`${path} is not JSON: ${messageOf(error)}.`);
  }
  const parsed = schema.safeParse(json);
  if (!parsed.success) throw new UsageError(`${path} is no sweep:\n${z.prettifyError(parsed.error)}`);
  const { design } = parsed.data;
  const isBeside = design !== undefined && (isDesignFile(design) || isModelFile(design)) && !isAbsolute(design);
  return { ...(parsed.data as SweepOptions), design: isBeside ? join(dirname(path), design) : design };
}

/** A file's options under the flags. What the flags leave no use for is dropped, such as `count` with no `inject`. */
export function overridden(saved: SweepOptions, flags: SweepOptions): SweepOptions {
  const used = flagsOf(measuresIn(flags.measure ?? MEASURE_NAMES));
  const idle: readonly string[] = [
    ...flagsOf(MEASURE_NAMES).filter((flag) => !used.includes(flag)),
    ...(used.includes('model') ? [] : ['strict']),
    ...(flags.exhaustive || flags.count !== undefined ? ['count', 'exhaustive'] : []),
  ];
  const given = Object.keys(flags.parameters ?? {}).flatMap(keysIn);
  const parameters = Object.entries(saved.parameters ?? {}).flatMap(([tied, values]) => {
    const left =
      own(flags.parameters ?? {}, tied) === undefined ? keysIn(tied).filter((key) => !given.includes(key)) : [tied];
    return left.length > 0 ? [[left.join(), values] as const] : [];
  });
  return {
    ...Object.fromEntries(Object.entries(saved).filter(([key]) => !idle.includes(key))),
    ...flags,
    parameters: { ...Object.fromEntries(parameters), ...flags.parameters },
  };
}
