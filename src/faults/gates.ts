import { at, cached, get, type Dictionary } from '../base/index.js';

/** A number for a net, or "0", "1" or "x". */
export type Net = number | string;

/** Bits of some kind: hardware values, or many simulations side by side. */
export interface Algebra<T> {
  readonly constant: (isHigh: boolean) => T;
  readonly not: (a: T) => T;
  readonly and: (a: T, b: T) => T;
  readonly or: (a: T, b: T) => T;
  readonly xor: (a: T, b: T) => T;
  readonly select: (condition: T, ifHigh: T, ifLow: T) => T;
}

type Rule = <T>(algebra: Algebra<T>, a: T, b: T, s: T) => T;

/** Yosys's gates, on the pins A, B and S. */
export const GATES: Dictionary<Rule> = {
  $_BUF_: (_, a) => a,
  $_NOT_: ({ not }, a) => not(a),
  $_AND_: ({ and }, a, b) => and(a, b),
  $_NAND_: ({ and, not }, a, b) => not(and(a, b)),
  $_ANDNOT_: ({ and, not }, a, b) => and(a, not(b)),
  $_OR_: ({ or }, a, b) => or(a, b),
  $_NOR_: ({ or, not }, a, b) => not(or(a, b)),
  $_ORNOT_: ({ or, not }, a, b) => or(a, not(b)),
  $_XOR_: ({ xor }, a, b) => xor(a, b),
  $_XNOR_: ({ xor, not }, a, b) => not(xor(a, b)),
  $_MUX_: ({ select }, a, b, s) => select(s, b, a),
};

export interface Gate {
  readonly type: string;
  readonly inputs: readonly Net[];
  readonly output: Net;
}

/** A flat design of gates and plain flip-flops, with its ports' nets by name. */
export interface Circuit {
  readonly ports: Dictionary<readonly Net[]>;
  readonly gates: readonly Gate[];
  readonly flipFlops: readonly { readonly input: Net; readonly output: Net }[];
}

/** A net that is stuck, for all that read it or only at one pin of one gate. */
export interface StuckAt {
  readonly net: Net;
  readonly pin?: { readonly gate: Gate; readonly index: number };
  readonly isHigh: boolean;
}

/** Gives the logic behind any net. An undefined or undriven one is 0. */
export function logicBehind<T>(
  algebra: Algebra<T>,
  gates: readonly Gate[],
  sources: ReadonlyMap<Net, T>,
  fault?: StuckAt,
): (net: Net) => T {
  const drivers = new Map(gates.map((gate) => [gate.output, gate]));
  const values = new Map<Net, T>([['1', algebra.constant(true)], ...sources]);
  if (fault && !fault.pin) values.set(fault.net, algebra.constant(fault.isHigh));
  const valueOf = (net: Net): T => {
    const gate = drivers.get(net);
    if (!gate) return values.get(net) ?? algebra.constant(false);
    return cached(values, net, () => {
      const pins = gate.inputs.map((input, index) =>
        fault?.pin?.gate === gate && fault.pin.index === index ? algebra.constant(fault.isHigh) : valueOf(input),
      );
      const a = at(pins, 0);
      return get(GATES, gate.type)(algebra, a, pins[1] ?? a, pins[2] ?? a);
    });
  };
  return valueOf;
}

/** Both values on each of the inputs, each flip-flop's and gate's output, and each pin of each gate. */
export function stuckAtFaults({ gates, flipFlops }: Circuit, inputs: readonly Net[]): StuckAt[] {
  const places = [
    ...[...inputs, ...[...flipFlops, ...gates].map(({ output }) => output)].map((net) => ({ net })),
    ...gates.flatMap((gate) => gate.inputs.map((net, index) => ({ net, pin: { gate, index } }))),
  ];
  return places.flatMap((place) => [false, true].map((isHigh) => ({ ...place, isHigh })));
}
