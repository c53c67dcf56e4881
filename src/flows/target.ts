import { acceleratorFor } from '../accelerator/index.js';
import { listOf, mapValues, own, quote, settle, UsageError } from '../base/index.js';
import type { Dictionary, Family, Parameters, Setting } from '../base/index.js';
import { defaultTopName, Design, topModule, withBus, withDma, withoutStreams, withStages } from '../design/index.js';
import type { Blueprint, BUSES, Scheme, StreamProtocol } from '../design/index.js';
import type { Core } from '../emit/index.js';
import { isModelFile, readModel } from '../network/index.js';
import { applyScheme, schemeNamed, SCHEMES } from '../protect/schemes.js';
import { inUsersCode, isDesignFile, loadDesignFile } from './design-file.js';
import { DESIGNS } from './designs.js';
import { DEPTH, remapped, withDepth, type RemapOptions } from './remap.js';

/** The name of a built-in design, the path of a design file or a model, or a design made in the program. */
export type DesignSource = string | Design;

export interface TargetOptions extends RemapOptions {
  /** Settings for the design and for the scheme, as values or as their text. */
  readonly parameters?: Dictionary<Setting>;
  /** The name of a scheme, which takes the place of the design's own. */
  readonly protect?: string;
  /** The name of the top module. */
  readonly name?: string;
  /** Puts adapters on every stream, for words of 32 or 64 bits. */
  readonly dma?: number;
  /** Adds `error_rails`, the alarm on two rails. */
  readonly rails?: boolean;
  /** Adds registers behind an AXI4-Lite slave, and an interrupt. */
  readonly bus?: (typeof BUSES)[number];
  /** Inputs of the output stage that those registers hold, in place of a stream each. */
  readonly constants?: readonly string[];
}

export type Progress = (step: string, done?: number, total?: number) => void;

/** A core, and what else could have been set. */
export interface Target extends Core {
  readonly declared: Parameters;
  /** The design before any scheme changed it. */
  readonly unprotected: Blueprint;
  /** The index whose extent is `depth`, where a mapping or a scheme has fixed that of a projection's packets. */
  readonly depthIndex?: string;
}

export function streamsOf({ blueprint: { protocol, name } }: Target): StreamProtocol {
  if (protocol.kind !== 'streams')
    throw new UsageError(`${quote(name)} ${withoutStreams(protocol)}, and matrices need streams.`);
  return protocol;
}

async function find(source: DesignSource): Promise<Design | Family<Design>> {
  if (source instanceof Design) return source;
  if (typeof source === 'string' && isDesignFile(source)) return loadDesignFile(source);
  if (typeof source === 'string' && isModelFile(source)) return acceleratorFor(readModel(source));
  const builtIn = typeof source === 'string' ? own(DESIGNS, source) : undefined;
  if (builtIn) return builtIn;
  throw new UsageError(
    `there is no design ${quote(source)}. Name a .ts or .tflite file, or one of: ${listOf(Object.keys(DESIGNS))}.`,
  );
}

/** What `-p` can set in a design, whatever its scheme. */
export async function parametersOf(source: DesignSource): Promise<Parameters> {
  const found = await find(source);
  return { ...DEPTH, ...(found instanceof Design ? {} : found.parameters) };
}

function pick(given: Dictionary<Setting>, wanted: (key: string) => boolean): Dictionary<Setting> {
  return Object.fromEntries(Object.entries(given).filter(([key]) => wanted(key)));
}

/** The scheme that was asked for, with the settings that the design did not take. */
function chooseScheme(
  design: Design,
  protect: string | undefined,
  given: Dictionary<Setting>,
  taken: Parameters,
): Scheme {
  const scheme = schemeNamed(protect ?? design.scheme?.name ?? 'none');
  const stray = Object.keys(given).find((key) => !own(scheme.parameters, key));
  if (stray !== undefined) {
    const known = listOf([...Object.keys(taken), ...Object.keys(scheme.parameters)]);
    const owners = Object.values(SCHEMES).flatMap(({ name, parameters }) => (own(parameters, stray) ? name : []));
    const hint = owners.length > 0 ? `\nThat one comes with --protect: ${listOf(owners)}.` : '';
    throw new UsageError(
      `${quote(design.blueprint.name)} has no parameter ${quote(stray)}. Its parameters: ${known}.${hint}`,
    );
  }
  return scheme({ ...(scheme.name === design.scheme?.name ? design.scheme.settings : {}), ...given });
}

/** A design as its source and its parameters give it. */
export interface Configured {
  readonly design: Design;
  readonly declared: Parameters;
  readonly parameters: Dictionary<Setting | undefined>;
}

/** Every design takes `depth`. `preferred` are settings for a design that can have them, where none is given. */
export async function configure(
  source: DesignSource,
  given: Dictionary<Setting>,
  preferred: Dictionary<Setting> = {},
): Promise<Configured> {
  const found = await find(source);
  const ofDesign = found instanceof Design ? {} : found.parameters;
  const lendsDepth = own(given, 'depth') !== undefined && !own(ofDesign, 'depth');
  const declared: Parameters = lendsDepth ? { ...ofDesign, ...DEPTH } : ofDesign;
  const chosen = {
    ...pick(preferred, (key) => own(declared, key)?.parse(preferred[key]) !== undefined),
    ...pick(given, (key) => own(declared, key) !== undefined),
  };
  const parameters: Configured['parameters'] = settle(declared, chosen, 'the design');
  const taken = mapValues(ofDesign, (_, key) => parameters[key]);
  const design: unknown =
    found instanceof Design ? found : await inUsersCode(typeof source === 'string' ? source : '', () => found(taken));
  if (!(design instanceof Design)) throw new UsageError(`a family must build a design, not ${quote(design)}.`);
  return { design: lendsDepth ? withDepth(design, Number(parameters.depth)) : design, declared, parameters };
}

/** In the order of declaration, so that the order of the flags changes no byte of the output. */
export function parameterFlags(settings: Dictionary<Setting | undefined>, given: Dictionary<Setting>): string[] {
  return Object.entries(settings).flatMap(([key, value]) => (key in given ? ['-p', `${key}=${String(value)}`] : []));
}

/** @internal By convention, a design's `dataflow` names the shape of its array. */
export function settingsFor({ topology }: Scheme): { readonly dataflow?: Scheme['topology'] } {
  return topology === undefined ? {} : { dataflow: topology };
}

function lengthIndexOf({ protocol }: Blueprint): string | undefined {
  return protocol.kind === 'streams' ? protocol.layout.lengthIndex : undefined;
}

/** The design's output stages, with the inputs that are to be in registers. */
function withConstants(
  { blueprint, outputStages }: Design,
  { bus, constants = [] }: TargetOptions,
): Design['outputStages'] {
  if (constants.length === 0) return outputStages;
  const inputs = outputStages.flatMap((stage) => Object.keys(stage.inputs ?? {}));
  const stray = constants.find((name) => !inputs.includes(name));
  if (stray !== undefined)
    throw new UsageError(
      `--constants takes inputs of an output stage, and ${quote(stray)} is none. Those of ${quote(blueprint.name)}: ${listOf(inputs)}.`,
    );
  if (bus === undefined) throw new UsageError('constants live in registers. Add --bus axi-lite.');
  return outputStages.map((stage) => ({ ...stage, constants }));
}

export async function buildTarget(source: DesignSource, options: TargetOptions): Promise<Target> {
  const { parameters: given = {}, protect, name, mapping, pes, dma, rails, bus, constants = [] } = options;
  const preferred = protect === undefined || mapping !== undefined ? {} : settingsFor(schemeNamed(protect)());
  const {
    design: configured,
    declared,
    parameters,
  } = await configure(source, given, preferred).catch((error: unknown) => {
    // The scheme's own choice of array is not the user's mistake. Without it, the scheme says why it refuses.
    if (error instanceof UsageError && Object.keys(preferred).length > 0) return configure(source, given);
    throw error;
  });
  const design = remapped(configured, options);
  const forScheme = pick(given, (key) => !own(declared, key));
  const scheme = chooseScheme(design, protect, forScheme, declared);
  if (mapping !== undefined && scheme.replacesMapping) {
    throw new UsageError(
      `${scheme.name} lays out an array of its own here, so --mapping would have no effect. Leave that out.`,
    );
  }
  const stages = withConstants(design, options);
  const protection = applyScheme(new Design(design.blueprint, scheme, stages));
  const identity = JSON.stringify([
    design.blueprint.name,
    parameters,
    scheme.name,
    scheme.settings,
    mapping,
    pes,
    dma,
    ...constants,
  ]);
  const atPorts = (inner: Blueprint): Blueprint => withBus(withDma(inner, dma), bus, identity);
  const blueprint = atPorts(protection.blueprint);
  const topName =
    name ??
    defaultTopName(
      blueprint,
      Object.values(SCHEMES).flatMap((other) => other().ports),
    );
  const flags = [
    ...parameterFlags({ ...parameters, ...protection.scheme.settings }, given),
    ...(mapping === undefined ? [] : [`--mapping=${mapping}`]),
    ...(pes === undefined ? [] : ['--pes', pes]),
    ...(protect === undefined ? [] : ['--protect', protect]),
    ...(dma === undefined ? [] : ['--dma', String(dma)]),
    ...(rails ? ['--rails'] : []),
    ...(bus === undefined ? [] : ['--bus', bus]),
    ...(constants.length > 0 ? ['--constants', constants.join()] : []),
    ...(name === undefined ? [] : ['--name', name]),
  ];
  const invocation = typeof source === 'string' ? [source, ...flags] : undefined;
  const built = topModule(blueprint, topName, scheme.ports, rails);
  const { registers } = built;
  return {
    ...protection,
    blueprint: registers ? { ...blueprint, protocol: { ...blueprint.protocol, registers } } : blueprint,
    ...built,
    parameters,
    declared,
    invocation,
    depthIndex: lengthIndexOf(blueprint) === undefined ? lengthIndexOf(configured.blueprint) : undefined,
    unprotected: atPorts(withStages(design.blueprint, stages)),
  };
}
