import { at, cached, get } from '../base/index.js';
import { GATES, type Algebra, type Circuit, type Gate, type Net, type StuckAt } from './gates.js';

/** The bits of a word are as many simulations. */
export const LANES = 32;

const WORDS: Algebra<number> = {
  constant: (isHigh) => (isHigh ? -1 : 0),
  not: (a) => ~a,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  select: (condition, ifHigh, ifLow) => (condition & ifHigh) | (~condition & ifLow),
};

function inOrder(gates: readonly Gate[]): Gate[] {
  const [drivers, ordered] = [new Map(gates.map((gate) => [gate.output, gate])), new Set<Gate>()];
  const visit = (gate: Gate | undefined): void => {
    if (!gate || ordered.has(gate)) return;
    for (const input of gate.inputs) visit(drivers.get(input));
    ordered.add(gate);
  };
  gates.forEach(visit);
  return [...ordered];
}

/** The lanes in which something is stuck low, and high. */
interface Masks {
  low: number;
  high: number;
}

/** Simulates a circuit with one fault in each lane. Its flip-flops start at 0. */
export class FaultyCircuit {
  readonly #slots = new Map<Net, number>();
  readonly #masks: Masks[] = [];
  readonly #values: number[] = [];
  readonly #steps: (() => void)[];
  readonly #flipFlops: readonly (readonly [number, number])[];

  constructor({ gates, flipFlops }: Circuit, faults: readonly StuckAt[]) {
    const atPins = new Map<Gate, Masks[]>();
    faults.forEach(({ net, pin, isHigh }, lane) => {
      const ofPins = pin && cached(atPins, pin.gate, () => pin.gate.inputs.map(() => ({ low: 0, high: 0 })));
      const masks = ofPins ? at(ofPins, pin.index) : at(this.#masks, this.#slot(net));
      masks[isHigh ? 'high' : 'low'] |= 1 << lane;
    });
    const values = this.#values;
    this.#steps = inOrder(gates).map((gate) => {
      const [rule, output, stuck] = [get(GATES, gate.type), this.#slot(gate.output), atPins.get(gate)];
      const slots = gate.inputs.map((net) => this.#slot(net));
      const pin = (index: number): number => {
        const [value, masks] = [values[slots[index] ?? 0] ?? 0, stuck?.[index]];
        return masks ? (value & ~masks.low) | masks.high : value;
      };
      return () => this.#store(output, rule(WORDS, pin(0), pin(1), pin(2)));
    });
    this.#flipFlops = flipFlops.map(({ input, output }) => [this.#slot(input), this.#slot(output)]);
    for (const [, output] of this.#flipFlops) this.#store(output, 0);
    this.drive('1', true);
  }

  drive(net: Net, isHigh: boolean): void {
    this.#store(this.#slot(net), WORDS.constant(isHigh));
  }

  settle(): void {
    for (const step of this.#steps) step();
  }

  read(net: Net): number {
    return at(this.#values, this.#slot(net));
  }

  clock(): void {
    const next = this.#flipFlops.map(([input]) => at(this.#values, input));
    this.#flipFlops.forEach(([, output], index) => this.#store(output, at(next, index)));
  }

  #slot(net: Net): number {
    return cached(this.#slots, net, () => {
      this.#masks.push({ low: 0, high: 0 });
      return this.#values.push(0) - 1;
    });
  }

  #store(slot: number, value: number): void {
    const { low, high } = at(this.#masks, slot);
    this.#values[slot] = (value & ~low) | high;
  }
}
