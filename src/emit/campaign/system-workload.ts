import { LAYER_BYTES, RESULTS } from '../../accelerator/index.js';
import { at, count, Random } from '../../base/index.js';
import { IRQ_ENABLE } from '../../bus/index.js';
import { compile } from '../../compiler/index.js';
import { INTERRUPT_BITS, type MemoryProtocol } from '../../design/index.js';
import { bitsFor } from '../../hdl/index.js';
import { nameOf, scoresOf } from '../../network/index.js';
import { offsetOf } from '../registers/accesses.js';
import { registersIn, systemView } from '../system/bench.js';
import { entryText, MEMORY_BASE, MemoryImage, type Product } from '../system/image.js';
import { placeInference } from '../system/inference.js';
import { randomInput, twoLayers, type Inference } from '../system/networks.js';
import { nextLayer, randomProduct } from '../system/products.js';
import { patienceFor, patienceForLayers, type Manner } from '../system/steps.js';
import type { PlayedSystem, Stalls, Workload } from './workload.js';

const MANNERS: Readonly<Record<Stalls, Manner>> = {
  none: { stall: 0, latency: 2, spread: 0 },
  short: { stall: 4, latency: 1, spread: 1 },
  long: { stall: 0, latency: 10, spread: 7 },
  mixed: { stall: 3, latency: 1, spread: 7 },
};

/** The kinds of the processor's steps, as templates/system-player.v.hbs numbers them. */
const [END, WRITE, READ, WAIT] = [0, 1, 2, 3];
const [STEPS, QUEUE] = [8, 64];

const REGISTERS =
  `step unwritten dice now reads_in reads_out writes_in writes_out beats_in beats_out lasts read_beat write_beat
  ar_waits aw_waits w_waits answer_waits ar_before aw_before w_before answer_before rvalid rlast bvalid rresp bresp burst_resp
  rdata asks asked descriptor misclassified`.split(/\s+/);

/** Two layers with whole and ragged tiles, and a product that is deeper than the buffer of A. */
function addOwnProducts(
  image: MemoryImage,
  { tileRows: rows, cols, rows: step, tileDepth: depth }: MemoryProtocol,
  random: Random,
): void {
  const first = image.add(randomProduct(random, [rows + 1, cols + 1, step + 1], 'int8'));
  image.add(nextLayer(random, first, cols, 'biased'));
  image.add(randomProduct(random, [1, 1, depth + 1], 'int32'));
}

/** A user's data for the accelerator, or for its model. */
export interface SystemData {
  readonly products?: readonly Product[];
  readonly sample?: Int8Array;
}

/** Where a chain starts, and the last five of the player's settings, which are 0 unless it is a model's. */
interface Work {
  readonly first: number;
  readonly buffer: number;
  readonly watched: readonly number[];
  readonly limit: number;
  readonly layers?: readonly string[];
}

/** Every tensor has memory of its own here, so that each byte has one right value. That changes no cycle. */
function addInference(
  image: MemoryImage,
  protocol: MemoryProtocol,
  { network, input }: Inference,
  manner: Manner,
): Work {
  const program = compile(network, protocol, true);
  const { constants, buffer, layers } = placeInference(image, program, input);
  for (const { address, bytes } of layers) image.result(address, bytes);
  const address = buffer + at(program.arena.offsets, scoresOf(network));
  const scores = new Int8Array(layers.find((layer) => layer.address === address)?.bytes ?? []);
  const top = scores.indexOf(scores.reduce((most, score) => Math.max(most, score)));
  return {
    ...{ first: constants, buffer, limit: patienceForLayers(protocol, program.descriptors, manner) },
    watched: [constants, LAYER_BYTES * program.descriptors.length, address - MEMORY_BASE, scores.length, top],
    layers: program.steps.flatMap(({ layer, descriptors }) => count(descriptors).map(() => nameOf(layer))),
  };
}

function addWork(image: MemoryImage, protocol: MemoryProtocol, random: Random, manner: Manner, data: SystemData): Work {
  const { network } = protocol;
  if (network)
    return addInference(image, protocol, { network, input: data.sample ?? randomInput(random, network) }, manner);
  if (data.products) for (const product of data.products) image.add(product);
  else addOwnProducts(image, protocol, random);
  const after = data.products ? undefined : addInference(image, protocol, twoLayers(random, protocol), manner);
  const limit = patienceFor(protocol, image.descriptors, manner) + (after?.limit ?? 0);
  return { first: at(image.chain(after?.first), 0), buffer: after?.buffer ?? 0, watched: [0, 0, 0, 0, 0], limit };
}

/** A processor starts one chain, waits for `irq`, and reads how it ended. The data is random, unless it is given. */
export function systemWorkload(
  protocol: MemoryProtocol,
  seed: number,
  stalls: Stalls,
  data: SystemData = {},
): Workload {
  const [random, map, manner] = [new Random(seed), registersIn(protocol), MANNERS[stalls]];
  const image = new MemoryImage(protocol.busBytes, random, data.products === undefined);
  const { first, buffer, watched, limit, layers } = addWork(image, protocol, random, manner, data);
  const used = image.entries(image.expected());
  const blank = new Uint8Array(protocol.busBytes);
  const entries = count(2 ** bitsFor(Math.max(used.length, 2048 / protocol.busBytes))).map(
    (word) => used[word] ?? { isReadable: false, writable: 0, expected: blank, start: blank },
  );
  const program = [
    [WRITE, offsetOf(map, IRQ_ENABLE), 1 << INTERRUPT_BITS.done],
    [WRITE, offsetOf(map, 'buffer'), buffer],
    [WRITE, offsetOf(map, 'chain'), first],
    [WRITE, offsetOf(map, 'command'), 1],
    [WAIT, 0, 0],
    [READ, offsetOf(map, 'state'), RESULTS.indexOf('done') << 4],
  ];
  const system: PlayedSystem = {
    ...{ busBytes: protocol.busBytes, addressBits: map.addressBits, entries },
    settings: [
      manner.stall,
      manner.latency,
      manner.spread,
      random.between(1, 2 ** 32 - 1),
      image.resultBytes,
      ...watched,
    ],
    steps: count(STEPS).map((step) => program[step] ?? [END, 0, 0]),
  };
  const inHex = (numbers: readonly number[]): string[] => numbers.map((number) => number.toString(16).padStart(8, '0'));
  const file = (lines: readonly string[]): string => `${lines.join('\n')}\n`;
  return {
    template: 'system-player.v',
    view: {
      ...systemView(protocol, entries.length),
      lastStep: STEPS - 1,
      stepHigh: bitsFor(STEPS) - 1,
      layerBytes: LAYER_BYTES,
    },
    registers: REGISTERS.map((name) => `${name}_q`),
    memories: { change_q: entries.length, reads_q: QUEUE, writes_q: QUEUE, beats_q: QUEUE },
    vectors: {
      'tb/workload/settings.hex': file(inHex(system.settings)),
      'tb/workload/steps.hex': file(system.steps.map((step) => inHex(step).join('').slice(7))),
      'tb/workload/image.hex': file(entries.map(entryText)),
    },
    played: { streams: [], cycles: [], outputs: {}, length: 0, system },
    limit,
    layers,
    hasMemory: true,
  };
}
