import { UNHARDENED } from '../array/index.js';
import { family, parameter, plural, quote, UsageError, type Family, type Settings } from '../base/index.js';
import { PAGE_BYTES } from '../bus/index.js';
import { ARRAY, blueprintOf, Design, ENCLOSURE, isRefusal, SPARES, worksInJobs } from '../design/index.js';
import type { Blueprint, Guarantee, MemoryProtocol, Protection, Refusal, StreamBlueprint } from '../design/index.js';
import { matmul } from '../designs/index.js';
import type { Network } from '../network/index.js';
import { correction } from '../protect/passes/hardening.js';
import { DESCRIPTOR, DESCRIPTOR_BYTES, DESCRIPTOR_VERSION } from './descriptor.js';
import { engineOf } from './engine.js';
import { powerOfTwoFrom, type Geometry } from './geometry.js';
import { LAYER, LAYER_BYTES } from './layer.js';
import { busOf } from './registers.js';

const SIDE = { min: 1, max: 128, default: 4 };
const PARAMETERS = {
  rows: parameter.integer({ ...SIDE, about: 'Rows of PEs: the terms of a sum that one pass adds' }),
  cols: parameter.integer({ ...SIDE, about: 'Columns of PEs, and of a tile of C' }),
  busWidth: parameter.integer({
    min: 32,
    max: 256,
    default: 64,
    about: "Bits in the AXI4 master's words: 32, 64, 128 or 256",
  }),
  tileRows: parameter.integer({
    min: 2,
    max: 1024,
    about: 'Rows of a tile of C, a power of two; by default 4 rows or the next above',
  }),
  tileDepth: parameter.integer({
    min: 1,
    max: 16384,
    about: 'The columns of A that are kept on chip; by default 2 rows² up to 512, or enough for a panel of 4 KB',
  }),
  lanes: parameter.integer({
    min: 1,
    max: 8,
    about: 'Results that are requantised in a cycle, a power of two; by default 2 from 8 cols on, if the bus has room',
  }),
  burst: parameter.integer({ min: 2, max: 256, default: 16, about: 'The most beats in a burst, a power of two' }),
  outstanding: parameter.integer({ min: 2, max: 64, default: 16, about: 'The most bursts in flight, each way' }),
  tries: parameter.integer({
    min: 1,
    max: 255,
    default: 3,
    about: 'Under a scheme: how often a tile is tried before a fault is taken for permanent',
  }),
  pipeline: matmul.parameters.pipeline,
  pack: matmul.parameters.pack,
};

/** A default panel holds the windows of common layers, however small the array is. */
const [LEAST_PANEL_BYTES, MOST_BUFFER_BYTES] = [2 ** 12, 2 ** 22];

function geometryOf(settings: Settings<typeof PARAMETERS>): Geometry {
  const { rows, cols, busWidth, burst, outstanding } = settings;
  const { tileRows = powerOfTwoFrom(4 * rows) } = settings;
  const { tileDepth = Math.max(Math.min(512, 2 * rows ** 2), Math.ceil(LEAST_PANEL_BYTES / tileRows)) } = settings;
  const { lanes = cols >= 8 && busWidth > 32 ? 2 : 1 } = settings;
  for (const [name, value] of Object.entries({ busWidth, tileRows, lanes, burst }))
    if (powerOfTwoFrom(value) !== value) throw new UsageError(`${name} must be a power of two, not ${quote(value)}.`);
  if (32 * lanes > busWidth)
    throw new UsageError(`lanes=${lanes} gives ${32 * lanes} bits in a cycle, and needs a bus as wide.`);
  if (lanes > cols) throw new UsageError(`lanes=${lanes} needs as many columns, and cols is ${cols}.`);
  const busBytes = busWidth / 8;
  if (burst * busBytes > PAGE_BYTES)
    throw new UsageError(
      `a burst of ${burst} beats of ${busWidth} bits is over 4 KB, which AXI forbids. Use -p burst=${PAGE_BYTES / busBytes}.`,
    );
  if (2 * tileRows * tileDepth > MOST_BUFFER_BYTES)
    throw new UsageError(
      `two panels of ${tileRows} by ${tileDepth} are over 4 MB. Make tileRows or tileDepth smaller.`,
    );
  return { rows, cols, busBytes, tileRows, tileDepth: rows * Math.ceil(tileDepth / rows), lanes, burst, outstanding };
}

function protocolOf(geometry: Geometry, network?: Network): MemoryProtocol {
  const { rows, cols, busBytes, tileRows, tileDepth, lanes, burst, outstanding } = geometry;
  const usage = [
    'Write the address of a chain of descriptors to the register chain, and start it. registers.md has the registers and the descriptors.',
    `PEs: ${rows} by ${cols}. C is made in tiles of ${tileRows} by ${cols}, and finished ${plural(lanes, 'result')} in a cycle. A is loaded once if it has at most ${tileDepth} columns.`,
    `m_axi is an AXI4 master of ${8 * busBytes} bits, with bursts of up to ${burst} beats, ${outstanding} in flight each way, and one ID.`,
  ];
  return { kind: 'memory', ...geometry, network, usage };
}

function blockAround(array: StreamBlueprint, protocol: MemoryProtocol): Blueprint {
  const isProtected = protocol.tries !== undefined;
  const hardening = isProtected ? correction(array.hardening.monitor.on) : UNHARDENED;
  const names = {
    name: 'accelerator',
    about: 'Runs int8 products and layers in memory, as a chain of descriptors says.',
  };
  const offers = [ARRAY.offer(() => ARRAY(array))];
  const block = blueprintOf(names, protocol, () => engineOf(protocol, array, hardening), offers);
  const descriptor = {
    version: DESCRIPTOR_VERSION,
    bytes: DESCRIPTOR_BYTES,
    fields: DESCRIPTOR,
    layer: { bytes: LAYER_BYTES, fields: LAYER },
  };
  return { ...block, hardening, bus: busOf(isProtected), manifest: { descriptor } };
}

function guaranteeFor(tries: number): Guarantee {
  const outcome =
    tries > 1
      ? `Corrects one flip in any flip-flop or buffer of the block, by repeating a tile: no wrong byte is written, and error stays low. After ${tries} tries of one tile the chain ends with the result "fault".`
      : 'Detects one flip in any flip-flop or buffer of the block: no wrong byte is written, and the chain ends with the result "fault".';
  return { effect: tries > 1 ? 'corrects' : 'detects', model: 'flip', sites: 'all', text: outcome };
}

function protectedAround(
  { blueprint, guarantee }: Protection,
  protocol: MemoryProtocol,
  tries: number,
): Protection | Refusal {
  const array = worksInJobs(blueprint);
  if (isRefusal(array)) return array;
  if (SPARES.in(array) || array.protocol.layout.pause !== undefined)
    return 'it resets its array after each descriptor, which would lose a fault map or start a self-test';
  if (guarantee?.model !== 'flip' || guarantee.sites !== 'all')
    return 'it repeats the tiles in which a fault is found, and so needs a scheme that finds every flip in its array';
  return { blueprint: blockAround(array, { ...protocol, tries }), guarantee: guaranteeFor(tries) };
}

/** The accelerator, with the model that its folder, its bench and its campaigns are to have. */
export function acceleratorFor(network?: Network): Family<Design, typeof PARAMETERS> {
  return family({
    name: 'accelerator',
    about: 'An int8 array as a peripheral: it runs products and layers in memory, through AXI4, and has a C driver.',
    parameters: PARAMETERS,
    build: (settings): Design => {
      const [{ rows, cols, pipeline, pack, tries }, protocol] = [settings, protocolOf(geometryOf(settings), network)];
      const inner = matmul({ rows, cols, pipeline, pack }).blueprint as StreamBlueprint;
      const block = blockAround(inner, protocol);
      const enclosure = ENCLOSURE.offer(() => ({
        inner,
        around: (protection) => protectedAround(protection, protocol, tries),
        objection: 'is built around its array, which must stay as it is',
      }));
      return new Design({ ...block, offers: [...block.offers, enclosure] });
    },
  });
}

export const accelerator = acceleratorFor();
