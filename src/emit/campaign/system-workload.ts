import { RESULTS } from '../../accelerator/index.js';
import { at, count, Random } from '../../base/index.js';
import { IRQ_ENABLE } from '../../bus/index.js';
import { INTERRUPT_BITS, type MemoryProtocol } from '../../design/index.js';
import { bitsFor } from '../../hdl/index.js';
import { offsetOf } from '../registers/accesses.js';
import { registersIn, systemView } from '../system/bench.js';
import { entryText, MemoryImage, type Product } from '../system/image.js';
import { nextLayer, randomProduct } from '../system/products.js';
import { patienceFor, type Manner } from '../system/steps.js';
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
  rdata asks asked`.split(/\s+/);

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

/** A processor starts one chain, waits for `irq`, and reads how it ended. Its products are random, unless they are given. */
export function systemWorkload(
  protocol: MemoryProtocol,
  seed: number,
  stalls: Stalls,
  given?: readonly Product[],
): Workload {
  const [random, map, manner] = [new Random(seed), registersIn(protocol), MANNERS[stalls]];
  const image = new MemoryImage(protocol.busBytes, random, given === undefined);
  if (given) for (const product of given) image.add(product);
  else addOwnProducts(image, protocol, random);
  const first = at(image.chain(), 0);
  const used = image.entries(image.expected());
  const blank = new Uint8Array(protocol.busBytes);
  const entries = count(2 ** bitsFor(Math.max(used.length, 2048 / protocol.busBytes))).map(
    (word) => used[word] ?? { isReadable: false, writable: 0, expected: blank, start: blank },
  );
  const program = [
    [WRITE, offsetOf(map, IRQ_ENABLE), 1 << INTERRUPT_BITS.done],
    [WRITE, offsetOf(map, 'chain'), first],
    [WRITE, offsetOf(map, 'command'), 1],
    [WAIT, 0, 0],
    [READ, offsetOf(map, 'state'), RESULTS.indexOf('done') << 4],
  ];
  const system: PlayedSystem = {
    ...{ busBytes: protocol.busBytes, addressBits: map.addressBits, entries },
    settings: [manner.stall, manner.latency, manner.spread, random.between(1, 2 ** 32 - 1), image.resultBytes],
    steps: count(STEPS).map((step) => program[step] ?? [END, 0, 0]),
  };
  const inHex = (numbers: readonly number[]): string[] => numbers.map((number) => number.toString(16).padStart(8, '0'));
  const file = (lines: readonly string[]): string => `${lines.join('\n')}\n`;
  return {
    template: 'system-player.v',
    view: { ...systemView(protocol, entries.length), lastStep: STEPS - 1, stepHigh: bitsFor(STEPS) - 1 },
    registers: REGISTERS.map((name) => `${name}_q`),
    memories: { change_q: entries.length, reads_q: QUEUE, writes_q: QUEUE, beats_q: QUEUE },
    vectors: {
      'tb/workload/settings.hex': file(inHex(system.settings)),
      'tb/workload/steps.hex': file(system.steps.map((step) => inHex(step).join('').slice(7))),
      'tb/workload/image.hex': file(entries.map(entryText)),
    },
    played: { streams: [], cycles: [], outputs: {}, length: 0, system },
    limit: patienceFor(protocol, image.descriptors, manner),
    mayStray: true,
  };
}
