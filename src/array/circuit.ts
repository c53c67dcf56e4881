import { requireOptions } from '../base/options.js';
import { misuse } from '../base/origin.js';
import { requireModule } from '../hdl/builder.js';
import { typesOf } from '../hdl/module.js';
import type { Module, PortTypes } from '../hdl/module.js';
import { Simulator } from '../hdl/simulator.js';
import type { CycleModel, CycleProtocol } from './blueprint.js';
import { requirePortName } from './core.js';
import { Design } from './design.js';

type Stored<T extends PortTypes> = { readonly [K in keyof T]: bigint };

export interface CircuitOptions<I extends PortTypes, O extends PortTypes> {
  /** Starts a reference model: a function from one cycle's inputs to its outputs, before the clock edge. */
  readonly model?: () => (inputs: Stored<I>) => Stored<O>;
  /** Inputs for `verify`, by cycle since reset. Those left out are random. `below(n)` draws from 0 to n - 1. */
  readonly stimulus?: (cycle: number, below: (limit: number) => number) => Partial<Stored<I>>;
}

function ownMeaning(module: Module): CycleModel {
  const simulator = new Simulator(module);
  simulator.cycle({}, { reset: true });
  return (inputs) => simulator.cycle(inputs);
}

/** Makes a design of a module, with its ports as the core's. Each cycle's outputs are checked against a model. */
export function circuit<I extends PortTypes, O extends PortTypes>(
  module: Module<I, O>,
  options: CircuitOptions<I, O> = {},
): Design {
  requireOptions(options, ['model', 'stimulus'], 'a circuit');
  const { name, about, inputs, outputs } = requireModule(module);
  if (outputs.length === 0) throw misuse(`circuit "${name}" has no output.`);
  const keys = [...inputs, ...outputs].map(({ key }) => key);
  for (const [position, key] of keys.entries()) {
    requirePortName(key);
    if (keys.indexOf(key) < position) throw misuse(`circuit "${name}" has both an input and an output "${key}".`);
  }
  const protocol: CycleProtocol = {
    kind: 'cycles',
    inputs: typesOf(inputs),
    outputs: typesOf(outputs),
    reference: (options.model as CycleProtocol['reference'] | undefined) ?? (() => ownMeaning(module)),
    stimulus: (cycle, random) => {
      const chosen = options.stimulus?.(cycle, (limit) => random.between(0, limit - 1)) ?? {};
      requireOptions(chosen, Object.keys(typesOf(inputs)), 'the stimulus');
      return chosen;
    },
  };
  return new Design({ name, about, protocol, engine: () => module, qualifiers: {} });
}
