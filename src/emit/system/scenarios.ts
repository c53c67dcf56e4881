// All that the accelerator promises, as steps for its bench.
import { CHANNEL_BYTES, DESCRIPTOR, encodeDescriptor, OUTPUTS, SHIFTS } from '../../accelerator/index.js';
import type { Descriptor, Result } from '../../accelerator/index.js';
import { at, count } from '../../base/index.js';
import { IRQ_ENABLE, IRQ_STATUS, RESPONSES, type RegisterMap } from '../../bus/index.js';
import type { Program } from '../../compiler/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { registerTest } from '../registers/accesses.js';
import { MEMORY_BASE } from './image.js';
import { layerScenarios, runInference } from './layer-scenarios.js';
import { randomInput } from './networks.js';
import { everyShift, extremeProduct, nextLayer, randomProduct } from './products.js';
import { ALL, DONE, MANNERS, Script, type Chain } from './script.js';
import { mannerStep, patienceFor, step } from './steps.js';

function registers(script: Script): void {
  const accesses = registerTest(script.map, script.random).flatMap(({ writes, reads }) => [
    ...writes.map(({ address, data, strobes, resp }) => step('W', address, data, strobes, resp)),
    ...reads.map(({ address, data, resp }) => step('E', address, ALL, data, resp)),
  ]);
  script.add('registers', [mannerStep(MANNERS.fitful), ...script.reset(1), script.expect('state', 0), ...accesses]);
}

function products(script: Script): void {
  const [{ random, protocol }, { tileRows: rows, cols, rows: pass, tileDepth: depth }] = [script, script.protocol];
  const upTo = (most: number): number => random.between(1, most);
  script.run('one_element', script.of(...OUTPUTS.map((output) => [[1, 1, 1], output] as const)), {
    manner: MANNERS.quick,
  });
  script.run('whole_tiles', script.of([[2 * rows, 2 * cols, 2 * pass], 'int8']), { manner: MANNERS.quick });
  script.run('ragged_tiles', script.of([[2 * rows + 1, cols + upTo(cols), pass + upTo(pass)], 'biased']));
  script.run('deeper_than_the_buffer', script.of([[upTo(3), cols + 1, 2 * depth + upTo(pass)], 'int8']), {
    manner: MANNERS.far,
  });
  script.run('whole_panels', script.of([[rows + 1, 1, depth + 1], 'int32'], [[2, cols + 1, depth], 'int32']), {
    manner: MANNERS.quick,
  });
  script.run(
    'extreme_values',
    script.chain((image) => image.add(extremeProduct(protocol))),
    { manner: MANNERS.quick },
  );
  script.run(
    'every_shift',
    script.chain((image) => image.add(everyShift(random))),
    { manner: MANNERS.quick },
  );
  for (const [name, manner] of Object.entries(MANNERS)) {
    const layers = script.chain((image) => {
      const first = image.add(randomProduct(random, [upTo(6), upTo(3 * cols), upTo(2 * pass)], 'int8'));
      image.add(nextLayer(random, first, upTo(2 * cols), random.pick(OUTPUTS)));
    });
    script.run(`two_layers_${name}_memory`, layers, { manner });
  }
}

/** A good product, and then one that is spoiled. The chain must stop there, and the block must work afterwards. */
function failures(script: Script): void {
  const { random, protocol } = script;
  const pair = (output: (typeof OUTPUTS)[number] = 'int8'): Chain =>
    script.of([[1, 1, 1], 'int32'], [[3, protocol.cols + 1, 2], output]);
  const flawed = (
    name: string,
    result: Result,
    change: (good: Descriptor) => Partial<Descriptor>,
    output?: 'biased',
  ): void => {
    const chain = pair(output);
    const [good, address] = [at(chain.image.descriptors, 1), at(chain.addresses, 1)];
    chain.image.write(address, encodeDescriptor({ ...good, ...change(good) }));
    script.run(name, chain, { ending: [result, address], manner: MANNERS.quick });
  };
  flawed('unknown_operation', 'malformed', () => ({ operation: random.pick([0, 255]) }));
  flawed('unknown_version', 'malformed', () => ({ version: random.pick([0, 2, 257]) }));
  flawed('unknown_output', 'malformed', () => ({ output: random.pick([3, 6]) }));
  for (const extent of ['m', 'n', 'k']) flawed(`${extent}_of_zero`, 'malformed', () => ({ [extent]: 0 }));
  flawed('extent_too_large', 'malformed', ({ k }) => ({ k: k + 2 ** DESCRIPTOR.k.type.width }));
  flawed('min_above_max', 'malformed', () => ({ min: 1, max: 0 }));
  flawed('rows_of_c_overlap', 'malformed', ({ n }) => ({ cStride: 4 * n - 4 }), 'biased');
  flawed('c_misaligned', 'misaligned', ({ c }) => ({ c: c + random.between(1, 3) }), 'biased');
  flawed('stride_misaligned', 'misaligned', ({ cStride }) => ({ cStride: cStride + random.between(1, 3) }), 'biased');
  flawed('channels_misaligned', 'misaligned', ({ channels }) => ({ channels: channels + random.between(1, 3) }));

  const spoiled = (name: string, place: (second: Descriptor, address: number) => number, byte: number): void => {
    const chain = pair();
    const address = at(chain.addresses, 1);
    chain.image.write(place(at(chain.image.descriptors, 1), address), Uint8Array.of(byte));
    script.run(name, chain, { ending: ['malformed', address] });
  };
  spoiled('reserved_bit', (_, address) => address + random.between(51, 63), 1 << random.between(0, 7));
  spoiled(
    'shift_out_of_range',
    ({ channels, n }) => channels + CHANNEL_BYTES * random.between(0, n - 1) + 8,
    SHIFTS.max + 1,
  );
  const odd = pair();
  const first = at(odd.addresses, 0) + 2 ** random.between(0, 5);
  script.run('descriptor_misaligned', odd, { first, ending: ['misaligned', first] });

  for (const place of ['descriptor', 'a', 'b', 'channels', 'c'] as const) {
    const chain = pair();
    const [address, resp] = [at(chain.addresses, 1), random.pick([RESPONSES.slaveError, RESPONSES.decodeError])];
    const word = Math.floor(
      ((place === 'descriptor' ? address + 63 : at(chain.image.descriptors, 1)[place]) - MEMORY_BASE) /
        protocol.busBytes,
    );
    const [before, result] =
      place === 'c'
        ? [step('F', word, 0, resp), 'write_error' as const]
        : [step('F', word, resp), 'read_error' as const];
    script.run(`error_response_in_${place}`, chain, { before: [before], ending: [result, address] });
  }
  script.run('after_errors', pair());
}

function interruptions(script: Script): void {
  const [{ random }, { cols, rows: pass }] = [script, script.protocol];
  // Its last descriptor leads back to the first, so it never ends by itself.
  const endless = (): Chain => {
    const chain = script.of([[3, 2 * cols + 1, pass], 'biased']);
    const address = at(chain.addresses, 0);
    chain.image.write(address, encodeDescriptor({ ...at(chain.image.descriptors, 0), next: address }));
    return chain;
  };
  for (const turn of count(6)) {
    const meanwhile = [
      step('P', random.between(1, 60 * turn + 1)),
      script.expect('state', 1),
      script.write('command', 2),
    ];
    const manner = random.pick([MANNERS.quick, MANNERS.fitful, MANNERS.shy]);
    script.run(`abort_${turn}`, endless(), { manner, meanwhile, ending: ['aborted', undefined] });
  }
  const small = (): Chain => script.of([[2, cols, pass], 'int8']);
  const again = [script.write('chain', MEMORY_BASE), script.write('command', 1)];
  script.run('start_while_busy', small(), {
    manner: MANNERS.far,
    before: [script.write('command', 2)],
    meanwhile: again,
  });
  script.add('reset_in_mid_chain', [
    ...script.start(endless(), {}),
    step('P', random.between(50, 150)),
    ...script.reset(2),
    script.expect('state', 0),
  ]);
  const chain = small();
  const wait = step('P', patienceFor(script.protocol, chain.image.descriptors, MANNERS.quick) >> 2);
  const unmasked = [wait, script.expect(IRQ_STATUS, DONE), step('O', 0, 0), script.write(IRQ_ENABLE, DONE)];
  script.run('interrupt_masked', chain, {
    manner: MANNERS.quick,
    before: [script.write(IRQ_ENABLE, 0)],
    meanwhile: unmasked,
  });
}

/** A model is run last, on a random input. */
export function contractSteps(protocol: MemoryProtocol, map: RegisterMap, seed: number, model?: Program): string[] {
  const script = new Script(protocol, map, seed);
  // Whichever comes first meets the state of power-up, so the seed decides.
  const work = seed % 2 === 0 ? [products, layerScenarios] : [layerScenarios, products];
  for (const scenario of [registers, ...work, failures, interruptions]) scenario(script);
  if (model) runInference(script, 'inference', model, randomInput(script.random, model.network), MANNERS.quick);
  return [...script.lines, step('Z')];
}

/** The most memory that those steps use, whatever the seed. */
export function contractBytes({ tileRows: rows, cols, rows: pass, tileDepth: depth }: MemoryProtocol): number {
  const matrices = [
    (2 * rows + 1) * (2 * pass + 8 * cols + 16),
    (2 * depth + pass) * (cols + 8),
    (rows + 2) * (depth + 32),
  ];
  return 2 ** 16 + 512 * cols + 64 * cols * (cols + pass) + matrices.reduce((total, bytes) => total + bytes);
}
