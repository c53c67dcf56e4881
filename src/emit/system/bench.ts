import { axiLite, axiMaster, busSignals, type RegisterMap } from '../../bus/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { bitsFor } from '../../hdl/index.js';
import type { Bench } from '../bench/testbench.js';
import { shapeText } from '../module-view.js';
import { offsetOf } from '../registers/accesses.js';
import { MEMORY_BASE } from './image.js';
import { contractBytes, contractSteps } from './scenarios.js';
import { STEPS_PATH } from './steps.js';

export function registersIn({ registers }: MemoryProtocol): RegisterMap {
  if (!registers) throw new RangeError('internal: the registers of a core that is not built');
  return registers;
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
  return 2 ** bitsFor(Math.max(protocol.memoryBytes ?? 0, contractBytes(protocol), 2 ** 18));
}

export function systemBench(protocol: MemoryProtocol): Bench {
  const map = registersIn(protocol);
  return {
    template: 'system-bench.v',
    view: { ...systemView(protocol, benchBytes(protocol) / protocol.busBytes), startAt: offsetOf(map, 'command') },
    vectors: (seed) => ({ files: { [STEPS_PATH]: `${contractSteps(protocol, map, seed).join('\n')}\n` }, leftOut: [] }),
  };
}
