import { createHash } from 'node:crypto';
import * as z from 'zod';
import { at, mapValues, parseStamped, version } from '../base/index.js';
import { ALIGNMENT, ASSUMED_LATENCY, compiled, layerFigures, totalFigures } from '../compiler/index.js';
import { legendsOf } from '../design/index.js';
import { declaredPorts } from '../hdl/index.js';
import { CAUSES } from '../hdl/signals/index.js';
import { CHECK_PLAN_FORMAT } from '../planning/index.js';
import { generateCommand, type Core } from './core.js';
import type { Files } from './rtl.js';

export const MANIFEST_PATH = 'manifest.json';

const FORMAT = 'systolith-manifest';
const FORMAT_VERSION = 1;

const settings = z.record(z.string(), z.union([z.number(), z.boolean(), z.string()]).optional());
const floatFormat = z.object({
  exponent: z.int(),
  fraction: z.int(),
  infinities: z.boolean(),
  subnormals: z.boolean(),
});
const valueType = z.object({ width: z.int(), signed: z.boolean(), frac: z.int(), float: floatFormat.optional() });
const names = z.array(z.string()).readonly();
const direction = z.enum(['in', 'out']);
// Regenerating removes files by these paths, so none may lead out of the folder.
const innerPath = z.string().regex(/^(\w[\w.-]*\/)*\w[\w.-]*$/);

const stream = z.object({
  name: z.string(),
  direction,
  port: z.string(),
  type: valueType,
  subscripts: names,
  beatIndices: names,
  beats: z.int().optional(),
  laneIndices: names,
  lanes: z.int(),
  laneBits: z.int(),
  latency: z.int().optional(),
  staged: z.boolean().optional(),
});

const site = z.array(z.int()).readonly();
const sites = z.array(site).readonly();
const claim = z.object({
  effect: z.string(),
  model: z.string(),
  sites: z.string(),
  upsets: z.string().optional(),
  except: sites.optional(),
});

const register = z.object({
  name: z.string(),
  about: z.string(),
  offset: z.int(),
  words: z.int(),
  fields: z
    .array(
      z.object({
        name: z.string(),
        about: z.string(),
        low: z.int(),
        width: z.int(),
        access: z.enum(['ro', 'rw', 'wo', 'w1c']),
        value: z.int().optional(),
        names: names.optional(),
      }),
    )
    .readonly(),
});

const registerMap = z.object({ addressBits: z.int(), registers: z.array(register).readonly() });

const layout = z.object({
  bytes: z.int(),
  fields: z.record(
    z.string(),
    z.object({ offset: z.int(), bit: z.int().optional(), type: valueType, about: z.string() }),
  ),
});

const tensor = z.object({ shape: z.array(z.int()).readonly(), scale: z.number(), zero: z.int() });
const work = z.object({ multiplyAdds: z.int(), cycles: z.int(), busy: z.number() });
const model = work.extend({
  name: z.string(),
  input: tensor,
  output: tensor,
  constantBytes: z.int(),
  bufferBytes: z.int(),
  /** The cycles are estimates, for a memory with this latency. */
  latency: z.int(),
  layers: z.array(work.extend({ name: z.string(), operator: z.string(), descriptors: z.int(), output: tensor })),
});

const schema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(FORMAT_VERSION),
  generator: z.string(),
  command: z.string().optional(),
  design: z.string(),
  parameters: settings,
  top: z.string(),
  scheme: z.object({ name: z.string(), parameters: settings }),
  guarantee: claim
    .extend({
      also: z.array(claim).readonly().optional(),
      needsZero: z.string().optional(),
      needsReserve: z.boolean().optional(),
      text: z.string(),
    })
    .nullable(),
  ports: z.array(valueType.extend({ name: z.string(), direction })),
  causes: names,
  monitor: z
    .object({ checkers: names, firings: z.array(z.number()).readonly().optional(), locations: names })
    .optional(),
  /** For a port such as `fault_map`, the PEs that each bit stands for. */
  bits: z.record(z.string(), z.array(sites).readonly()).optional(),
  /** For each bit of `test_results`, the tester and the tested, as bits of `faulty_pes`. */
  tests: sites.optional(),
  bus: registerMap.optional(),
  /** The accelerator's. */
  descriptor: z.object({ version: z.int(), ...layout.shape, layer: layout.optional() }).optional(),
  model: model.optional(),
  checkPlan: CHECK_PLAN_FORMAT.schema.optional(),
  moves: z
    .array(z.object({ site, host: site }))
    .readonly()
    .optional(),
  packets: z
    .object({
      streams: z.array(stream).readonly(),
      leader: z.string().optional(),
      lengthIndex: z.string().optional(),
      size: z.record(z.string(), z.int()),
      maxDepth: z.int().optional(),
      keep: z.boolean(),
      fullRateBeats: z.int().optional(),
      lead: z.int().optional(),
      interval: z.int().optional(),
      period: z.int().optional(),
      trailer: z.object({ beats: z.int(), block: z.int() }).optional(),
      window: z
        .object({
          streams: names,
          strides: z.tuple([z.int(), z.int()]).readonly(),
          width: z.int(),
          outputs: z.int(),
          reach: z.int(),
          delay: z.int(),
        })
        .optional(),
      startup: z.int().optional(),
      pause: z.int().optional(),
      dma: z.int().optional(),
      constants: z.array(stream).readonly().optional(),
      summing: z.object({ stream: z.string(), maxJobs: z.int(), index: z.string(), maxBeats: z.int() }).optional(),
    })
    .nullable(),
  /** The SHA-256 of every other file that was generated. */
  files: z.record(innerPath, z.string()),
});

export type Manifest = z.infer<typeof schema>;

export function digest(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

function modelOf({ blueprint: { protocol } }: Core): Manifest['model'] {
  const program = compiled(protocol);
  if (!program || protocol.kind !== 'memory') return undefined;
  const { name, tensors, input, output } = program.network;
  const layers = program.steps.map((step) => ({
    ...layerFigures(step, protocol),
    output: at(tensors, step.layer.output),
  }));
  return {
    ...{ name, input: at(tensors, input), output: at(tensors, output) },
    ...{ constantBytes: program.constants.length, bufferBytes: program.arena.bytes + ALIGNMENT - 1 },
    ...{ latency: ASSUMED_LATENCY, ...totalFigures(layers, protocol), layers },
  };
}

export function manifestOf(core: Core, files: Files): Manifest {
  const { top, blueprint, scheme, guarantee, parameters } = core;
  const bits = legendsOf(top);
  return {
    format: FORMAT,
    version: FORMAT_VERSION,
    generator: `systolith ${version}`,
    command: generateCommand(core),
    design: blueprint.name,
    parameters,
    top: top.name,
    scheme: { name: scheme.name, parameters: scheme.settings },
    guarantee: guarantee ?? null,
    ports: declaredPorts(top).map(({ name, direction, type }) => ({ name, direction, ...valueType.parse(type) })),
    causes: CAUSES,
    monitor: core.monitor,
    bits: Object.keys(bits).length > 0 ? bits : undefined,
    bus: core.registers && registerMap.parse(core.registers),
    ...blueprint.manifest,
    model: modelOf(core),
    packets: blueprint.protocol.kind === 'streams' ? blueprint.protocol.layout : null,
    files: mapValues(files, digest),
  };
}

export function parseManifest(text: string, file: string): Manifest {
  const format = { format: FORMAT, version: FORMAT_VERSION, noun: 'manifest', schema };
  return parseStamped(text, file, format, 'Move it, or choose another folder.');
}
