import { misuse, own, requireOptions, requireWhole, type Dictionary } from '../base/index.js';
import { requireModule, Simulator, typesOf, type Module, type PortTypes } from '../hdl/index.js';
import { alarm, causeBit, CAUSES, isReport } from '../hdl/signals/index.js';
import { blueprintOf } from './blueprint.js';
import { Design } from './design.js';
import type { CycleModel, CycleProtocol } from './protocol.js';
import { requirePortName } from './top.js';

/** The stored integers on some ports. */
export type Stored<T extends PortTypes> = { readonly [K in keyof T]: bigint };

/** What the core's port shows in a cycle: each cause that was raised in an earlier one. It is 0 if it is left out. */
interface Causes {
  readonly error_cause?: bigint;
}

export interface CircuitOptions<I extends PortTypes, O extends PortTypes> {
  /** Starts a reference model: a function from one cycle's inputs to its outputs, before the clock edge. */
  readonly model?: () => (inputs: Stored<I>) => Stored<O> & Causes;
  /** In place of `model`, where several answers are right. It sees the module's own, and gives those that it requires. */
  readonly judge?: () => (inputs: Stored<I>, shown: Stored<O>) => Partial<Stored<O>> & Causes;
  /**
   * Starts a source of inputs for `verify`, which sees the outputs of the cycle before, if there was one since reset.
   * Inputs that it leaves out are random. `below(n)` draws from 0 to n - 1.
   */
  readonly stimulus?: (below: (limit: number) => number) => (cycle: number, before?: Stored<O>) => Partial<Stored<I>>;
  /** The length of the longest run in `verify`, 300 by default. A fault campaign injects in the first third of that. */
  readonly cycles?: number;
  /** How the ports are used, for the header of the Verilog. */
  readonly usage?: readonly string[];
}

const [MIN_CYCLES, DEFAULT_CYCLES, MAX_CYCLES] = [3, 300, 1_000_000];

/** A model never expects a fault: a checker that fires on a fault-free core is a design error. */
const RAISED_BY_DATA = CAUSES.filter((cause) => cause !== 'fault');

function ownMeaning(module: Module): CycleModel {
  const simulator = new Simulator(module);
  simulator.cycle({}, { reset: true });
  let kept = 0n;
  return (inputs) => {
    const [shown, before] = [simulator.cycle(inputs), kept];
    for (const cause of RAISED_BY_DATA) if (own(shown, alarm(cause).key)) kept |= BigInt(causeBit(cause));
    return { ...shown, error_cause: before };
  };
}

function referenceOf(module: Module, { model, judge }: CircuitOptions<PortTypes, PortTypes>): () => CycleModel {
  if (model && judge) throw misuse('a circuit takes a model or a judge, and not both.');
  const ports = [...module.outputs.flatMap((port) => (isReport(port) ? [] : port.key)), 'error_cause'];
  const checked = (answer: Partial<Dictionary<bigint>>, subject: string): Dictionary<bigint> => {
    requireOptions(answer, ports, subject);
    return { error_cause: 0n, ...answer };
  };
  if (model) {
    return () => {
      const expected = model();
      return (inputs) => checked(expected(inputs), "the model's answer");
    };
  }
  if (!judge) return () => ownMeaning(module);
  return () => {
    const [meaning, required] = [ownMeaning(module), judge()];
    return (inputs) => {
      const shown = meaning(inputs);
      return { ...shown, ...checked(required(inputs, shown), "the judge's answer") };
    };
  };
}

/** Makes a design of a module, with its ports as the core's. Each cycle's outputs are checked against a model. */
export function circuit<I extends PortTypes, O extends PortTypes>(
  module: Module<I, O>,
  given: CircuitOptions<NoInfer<I>, NoInfer<O>> = {},
): Design {
  requireOptions(given, ['model', 'judge', 'stimulus', 'cycles', 'usage'], 'a circuit');
  const options = given as CircuitOptions<PortTypes, PortTypes>;
  const { name, about, inputs } = requireModule(module);
  const outputs = module.outputs.filter((port) => !isReport(port));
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
    cycles: requireWhole(options.cycles ?? DEFAULT_CYCLES, "a circuit's cycles", MIN_CYCLES, MAX_CYCLES),
    usage: [options.usage ?? []].flat().map(String),
    reference: referenceOf(module, options),
    stimulus: (random) => {
      const source = options.stimulus ? options.stimulus((limit) => random.between(0, limit - 1)) : () => ({});
      if (typeof source !== 'function') throw misuse('a stimulus returns a function: (below) => (cycle) => inputs.');
      return (cycle, before) => {
        const chosen = source(cycle, before);
        requireOptions(chosen, Object.keys(typesOf(inputs)), 'the stimulus');
        return chosen;
      };
    },
  };
  return new Design(blueprintOf({ name, about }, protocol, () => module, []));
}
