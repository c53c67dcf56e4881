import { count, mapValues, own, quote, Random, UsageError, type Dictionary } from '../../base/index.js';
import type { CycleProtocol } from '../../design/index.js';
import { holds, rangeText, typeName, typeRange, uint, type PortTypes, type Type } from '../../hdl/index.js';
import { span } from '../../hdl/nodes/index.js';
import { CAUSES } from '../../hdl/signals/index.js';
import type { Files } from '../rtl.js';
import { randomValue } from '../stimulus/distribution.js';
import type { Bench } from './testbench.js';
import { asNumber, hex, shownAs } from './values.js';

/** Cycles between resets. The short run ends while the core is still starting. */
function runsOf({ cycles }: CycleProtocol): number[] {
  return [cycles, 7, Math.ceil((2 * cycles) / 3)];
}

/** Wrapping a value to fit its port would hide the very overflow that a model is there to find. */
function stored(values: Dictionary<unknown>, port: string, type: Type, giver: string): bigint {
  const value = own(values, port);
  const whole = typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof whole === 'bigint' && holds(type, span(whole))) return whole;
  throw new UsageError(
    `${giver} gives ${quote(value)} for ${port}, which is ${typeName(type)} ` +
      `and takes a stored integer from ${rangeText(typeRange(type), 0)}.`,
  );
}

function expectedPorts({ outputs }: CycleProtocol): PortTypes {
  return { ...outputs, error_cause: uint(CAUSES.length) };
}

/** For each cycle, the inputs and the outputs that the model gives for them. */
export function cyclesAfterReset(protocol: CycleProtocol, random: Random, cycles: number): Dictionary<bigint>[] {
  const [{ inputs, reference, stimulus }, outputs] = [protocol, expectedPorts(protocol)];
  const [model, source] = [reference(), stimulus(random)];
  let expected: Dictionary<bigint> | undefined;
  return count(cycles).map((cycle) => {
    const chosen = source(cycle, expected);
    const driven = mapValues(inputs, (type, key) =>
      own(chosen, key) === undefined
        ? randomValue(random, type)
        : stored(chosen, key, type, `the stimulus in cycle ${cycle}`),
    );
    const given = model(driven);
    expected = mapValues(outputs, (type, key) => stored(given, key, type, `the model in cycle ${cycle}`));
    return { ...expected, ...driven };
  });
}

function vectors(protocol: CycleProtocol, seed: number): Files {
  const random = new Random(seed);
  const line = (inReset: boolean, values: Dictionary<bigint>): string =>
    Object.entries({ ...protocol.inputs, ...expectedPorts(protocol) }).reduce(
      (text, [key, { width }]) => `${text} ${hex(width, own(values, key) ?? 0n)}`,
      inReset ? '1' : '0',
    );
  const offered = (): Dictionary<bigint> => mapValues(protocol.inputs, (type) => randomValue(random, type));
  // Inputs that come in reset must leave no trace. Its last cycle has zeros, for a model that starts an unreset register so.
  const lines = runsOf(protocol).flatMap((cycles, run) => [
    ...count(run === 2 ? 3 : 0).map(() => line(true, offered())),
    line(true, {}),
    ...cyclesAfterReset(protocol, random, cycles).map((values) => line(false, values)),
  ]);
  return { 'tb/vectors/cycles.txt': `${lines.length}\n${lines.join('\n')}\n` };
}

export function portViews({ inputs, outputs }: CycleProtocol): object {
  const views = (types: PortTypes): object[] =>
    Object.entries(types).map(([name, type]) => ({
      name,
      high: type.width - 1,
      asNumber: asNumber(type),
      shown: shownAs(type),
    }));
  return { inputs: views(inputs), outputs: views(outputs) };
}

export function cycleBench(protocol: CycleProtocol): Bench {
  return {
    template: 'cycle-bench.v',
    view: portViews(protocol),
    vectors: (seed) => ({ files: vectors(protocol, seed), leftOut: [] }),
  };
}
