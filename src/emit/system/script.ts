// The steps that a scenario of the accelerator's bench is made of.
import { OUTPUTS, RESULTS, type Result } from '../../accelerator/index.js';
import { at, Random } from '../../base/index.js';
import { IRQ_ENABLE, IRQ_STATUS, type RegisterMap } from '../../bus/index.js';
import { INTERRUPT_BITS, type MemoryProtocol } from '../../design/index.js';
import { causeBit } from '../../hdl/signals/index.js';
import { ALL_STROBES, offsetOf } from '../registers/accesses.js';
import { MemoryImage } from './image.js';
import { randomProduct, type Shape } from './products.js';
import { loadSteps, mannerStep, patienceFor, step, type Manner } from './steps.js';

export const MANNERS = {
  quick: { stall: 0, latency: 0, spread: 0 },
  far: { stall: 0, latency: 40, spread: 0 },
  fitful: { stall: 5, latency: 1, spread: 15 },
  shy: { stall: 2, latency: 0, spread: 3, isShy: true },
} as const satisfies Readonly<Record<string, Manner>>;

export const [DONE, ALL] = [1 << INTERRUPT_BITS.done, 2 ** 32 - 1];
const CAUSE_OF: Readonly<Partial<Record<Result, number>>> = {
  misaligned: causeBit('malformed'),
  malformed: causeBit('malformed'),
  read_error: causeBit('fault'),
  write_error: causeBit('fault'),
  corrupt: causeBit('fault'),
};

/** A chain in memory. */
export interface Chain {
  readonly image: MemoryImage;
  readonly addresses: readonly number[];
  readonly expected: Uint8Array;
}

/** How a chain is run, and how it must end: by default well, and otherwise at the descriptor of this address. */
interface Run {
  readonly manner?: Manner;
  readonly first?: number;
  readonly before?: readonly string[];
  readonly meanwhile?: readonly string[];
  readonly ending?: readonly [Result, number | undefined];
}

export class Script {
  readonly lines: string[] = [];
  readonly random: Random;

  constructor(
    readonly protocol: MemoryProtocol,
    readonly map: RegisterMap,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  write(register: string, value: number): string {
    return step('W', offsetOf(this.map, register), value, ALL_STROBES);
  }

  expect(register: string, value: number, mask: number = ALL): string {
    return step('E', offsetOf(this.map, register), mask, value);
  }

  add(name: string, steps: readonly string[]): void {
    for (const line of [step('N'), name].concat(steps)) this.lines.push(line);
  }

  reset(cycles: number): string[] {
    return [step('X', cycles, this.random.between(1, ALL)), this.write(IRQ_ENABLE, DONE)];
  }

  chain(fill: (image: MemoryImage) => void): Chain {
    const image = new MemoryImage(this.protocol.busBytes, this.random, true);
    fill(image);
    return { image, addresses: image.chain(), expected: image.expected() };
  }

  of(...products: (readonly [Shape, (typeof OUTPUTS)[number]])[]): Chain {
    return this.chain((image) =>
      products.forEach(([shape, output]) => image.add(randomProduct(this.random, shape, output))),
    );
  }

  start(
    { image, addresses, expected }: Chain,
    { manner = MANNERS.fitful, first = at(addresses, 0), before = [] }: Run,
  ): string[] {
    const load = loadSteps(image.entries(expected), true);
    return [mannerStep(manner), ...load, ...before, this.write('chain', first), this.write('command', 1)];
  }

  run(name: string, chain: Chain, run: Run = {}): void {
    const {
      manner = MANNERS.fitful,
      meanwhile = [],
      ending: [result, address] = ['done', chain.addresses.at(-1)],
    } = run;
    this.add(name, [
      ...this.start(chain, run),
      ...meanwhile,
      step('I', patienceFor(this.protocol, chain.image.descriptors, manner)),
      step('M', result === 'done' ? chain.image.words : 0),
      ...this.ending(result, address),
    ]);
  }

  /** Checks how a chain has ended, and clears all that that raised. A protected block has read corrupt constants again. */
  ending(result: Result, address: number | undefined): string[] {
    const [cause, { tries }] = [CAUSE_OF[result] ?? 0, this.protocol];
    const retries = result === 'corrupt' && tries !== undefined ? tries - 1 : undefined;
    const [error, corrected] = [Number(cause !== 0), Number(retries !== undefined)];
    return [
      this.expect('state', RESULTS.indexOf(result) << 4),
      ...(address === undefined ? [] : [this.expect('current', address)]),
      this.expect('retries', retries ?? 0),
      this.expect('status', (cause << 4) | (corrected << 1) | error),
      this.expect(IRQ_STATUS, DONE | (corrected << INTERRUPT_BITS.corrected) | error),
      step('O', 1, cause),
      ...[this.write('control', 1), this.write(IRQ_STATUS, ALL), step('F'), step('P', 2), step('O', 0, 0)],
    ];
  }
}
