// What the accelerator promises of layers, as steps for its bench.
import {
  CHANNEL_BYTES,
  encodeLayer,
  LAYER,
  LAYER_BYTES,
  TABLE_ENTRIES,
  type LayerDescriptor,
  type Result,
} from '../../accelerator/index.js';
import { at, count } from '../../base/index.js';
import { compile, type Program } from '../../compiler/index.js';
import { MEMORY_BASE, MemoryImage, type Entry } from './image.js';
import { placeInference, type PlacedInference, type Written } from './inference.js';
import { everyLayer, oneAddition, twoLayers, type Inference } from './networks.js';
import { MANNERS, type Script } from './script.js';
import { loadSteps, mannerStep, patienceForLayers, step, type Manner } from './steps.js';

/** The words of a layer's output, before it is written or once it is. */
function outputSteps({ protocol: { busBytes } }: Script, { address, bytes }: Written, isWritten: boolean): string[] {
  const entries = count(Math.ceil(bytes.length / busBytes)).map((word): Entry => {
    const [own, expected] = [bytes.subarray(word * busBytes, (word + 1) * busBytes), new Uint8Array(busBytes)];
    expected.set(own);
    const start = isWritten ? expected : expected.map((byte) => ~byte);
    return { isReadable: isWritten, writable: isWritten ? 0 : 2 ** own.length - 1, expected, start };
  });
  const first = (address - MEMORY_BASE) / busBytes;
  return [...(isWritten ? [step('C', first, entries.length)] : []), ...loadSteps(entries, true, first)];
}

function startSteps(script: Script, { constants, buffer }: PlacedInference): string[] {
  return [script.write('buffer', buffer), script.write('chain', constants), script.write('command', 1)];
}

/**
 * Layers share their memory, so the bench learns what each may write only as its descriptor is fetched. Every byte of every
 * layer is then compared.
 */
export function runInference(script: Script, name: string, program: Program, input: Int8Array, manner: Manner): void {
  const { protocol, random } = script;
  const image = new MemoryImage(protocol.busBytes, random, true);
  const [placed, patience] = [
    placeInference(image, program, input),
    patienceForLayers(protocol, program.descriptors, manner),
  ];
  const { layers, constants } = placed;
  script.add(name, [
    mannerStep(manner),
    ...loadSteps(image.entries(image.bytes), true),
    ...outputSteps(script, at(layers, 0), false),
    ...startSteps(script, placed),
    ...layers
      .slice(1)
      .flatMap((layer, before) => [
        step('K', patience, (layer.descriptor - MEMORY_BASE) / protocol.busBytes),
        ...outputSteps(script, at(layers, before), true),
        ...outputSteps(script, layer, false),
      ]),
    step('I', patience),
    step('M', 0),
    ...outputSteps(script, at(layers, layers.length - 1), true),
    ...script.ending('done', constants + LAYER_BYTES * (program.descriptors.length - 1)),
  ]);
}

/** Changes the first descriptor, or what it reads. The chain must end there. */
type Spoiling = (constants: Uint8Array, first: LayerDescriptor) => void;

function runSpoiled(
  script: Script,
  name: string,
  { network, input }: Inference,
  result: Result,
  spoil: Spoiling,
  skew: number = 0,
): void {
  const { protocol, random } = script;
  const [program, image] = [compile(network, protocol, true), new MemoryImage(protocol.busBytes, random, true)];
  spoil(program.constants, at(program.descriptors, 0));
  const placed = placeInference(image, program, input);
  for (const { address, bytes } of placed.layers) image.result(address, bytes);
  script.add(name, [
    mannerStep(MANNERS.quick),
    ...loadSteps(image.entries(image.expected()), result !== 'corrupt'),
    ...startSteps(script, { ...placed, buffer: placed.buffer + skew }),
    step('I', patienceForLayers(protocol, program.descriptors, MANNERS.quick)),
    step('M', 0),
    ...script.ending(result, placed.constants),
  ]);
}

export function layerScenarios(script: Script): void {
  const { protocol, random } = script;
  for (const [name, manner, { network, input }] of [
    ['every_layer', MANNERS.quick, everyLayer(random, protocol)],
    ['two_layers_of_a_network', MANNERS.fitful, twoLayers(random, protocol)],
  ] as const)
    runInference(script, name, compile(network, protocol), input, manner);

  const flipped = (
    name: string,
    place: (first: LayerDescriptor) => number,
    inference = twoLayers(random, protocol),
  ): void =>
    runSpoiled(script, `upset_in_${name}`, inference, 'corrupt', (constants, first) => {
      const byte = place(first);
      constants[byte] = (constants[byte] ?? 0) ^ (1 << random.between(0, 7));
    });
  flipped('descriptor', () => random.between(LAYER.aTileStride.offset, LAYER_BYTES - 1));
  flipped('weights', ({ b, k, n }) => b + random.between(0, k * n - 1));
  flipped('bias', ({ channels, n }) => channels + CHANNEL_BYTES * random.between(0, n - 1));
  flipped(
    'lookup_table',
    ({ channels }) => channels - random.between(1, 4 * TABLE_ENTRIES),
    oneAddition(random, protocol),
  );

  const tooLarge = random.pick([
    { tilePixels: protocol.tileRows + 1 },
    { tileCols: protocol.cols + 1 },
    { step: protocol.rows + 1 },
  ]);
  runSpoiled(script, 'tile_too_large', twoLayers(random, protocol), 'malformed', (constants, first) =>
    constants.set(encodeLayer({ ...first, ...tooLarge })),
  );
  runSpoiled(
    script,
    'buffer_misaligned',
    twoLayers(random, protocol),
    'misaligned',
    () => undefined,
    2 ** random.between(0, 5),
  );
}
