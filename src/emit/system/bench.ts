import { at, named } from '../../base/index.js';
import { axiLite, axiMaster, busSignals, type RegisterMap } from '../../bus/index.js';
import { compiled } from '../../compiler/index.js';
import type { MemoryProtocol, Protocol } from '../../design/index.js';
import { bitsFor } from '../../hdl/index.js';
import type { Bench } from '../bench/testbench.js';
import { shapeText } from '../module-view.js';
import { offsetOf } from '../registers/accesses.js';
import { MEMORY_BASE } from './image.js';
import { inferenceBytes } from './inference.js';
import { contractBytes, contractSteps } from './scenarios.js';
import { STEPS_PATH } from './steps.js';

export function registersIn({ registers }: Protocol): RegisterMap {
  if (!registers) throw new RangeError('internal: the registers of a core that is not built');
  return registers;
}

/** The value of the register `build`. */
export function buildOf(protocol: Protocol): number {
  return at(named(registersIn(protocol).registers, 'build').fields, 0).value ?? 0;
}

/** For the partial `axi-system`, with a memory of so many words. */
export function systemView(protocol: MemoryProtocol, words: number): object {
  const [{ busBytes }, { addressBits }] = [protocol, registersIn(protocol)];
  const wires = [axiMaster(busBytes), axiLite(addressBits)].flatMap(busSignals);
  return {
    ...{ bytes: busBytes, bits: 8 * busBytes, size: bitsFor(busBytes), words, base: MEMORY_BASE.toString(16) },
    addressHigh: addressBits - 1,
    busWires: wires.map(({ key, type }) => ({ name: key, shape: shapeText(type) })),
  };
}

/** A power of two, so that one build serves most work. */
export function benchBytes(protocol: MemoryProtocol): number {
  const model = compiled(protocol);
  return (
    2 **
    bitsFor(Math.max(protocol.memoryBytes ?? 0, model ? inferenceBytes(model) : 0, contractBytes(protocol), 2 ** 18))
  );
}

/** A model that takes longer is run only by a full testbench. */
const MOST_CYCLES = 2 ** 22;

export function systemBench(protocol: MemoryProtocol): Bench {
  const [map, model] = [registersIn(protocol), compiled(protocol)];
  const isLong = (model?.steps ?? []).reduce((total, { cycles }) => total + cycles, 0) > MOST_CYCLES;
  return {
    template: 'system-bench.v',
    view: { ...systemView(protocol, benchBytes(protocol) / protocol.busBytes), startAt: offsetOf(map, 'command') },
    vectors: (seed, isFull) => {
      const isLeftOut = isLong && !isFull;
      const steps = contractSteps(protocol, map, seed, isLeftOut ? undefined : model);
      return { files: { [STEPS_PATH]: `${steps.join('\n')}\n` }, leftOut: isLeftOut ? ['inference'] : [] };
    },
  };
}
