import type { CycleProtocol } from '../../array/blueprint.js';
import { count, mapValues, own } from '../../base/collections.js';
import { UsageError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import type { PortTypes } from '../../hdl/module.js';
import { wrapTo } from '../../hdl/type.js';
import type { Files } from '../rtl.js';
import type { Bench } from './testbench.js';
import { hex, randomValue } from './values.js';

/** Cycles between resets. */
const RUNS = [300, 7, 200];

function vectors({ inputs, outputs, reference, stimulus }: CycleProtocol, seed: number): Files {
  const random = new Random(seed);
  const line = (inReset: boolean, values: Readonly<Record<string, bigint>>): string =>
    Object.entries({ ...inputs, ...outputs }).reduce(
      (text, [key, { width }]) => `${text} ${hex(width, own(values, key) ?? 0n)}`,
      inReset ? '1' : '0',
    );
  const lines = RUNS.flatMap((cycles) => {
    const model = reference();
    const run = count(cycles).map((cycle) => {
      const chosen = stimulus(cycle, random);
      const driven = mapValues(inputs, (type, key) => wrapTo(type, own(chosen, key) ?? randomValue(random, type)));
      const expected = model(driven);
      const missing = Object.keys(outputs).find((key) => typeof own(expected, key) !== 'bigint');
      if (missing !== undefined) throw new UsageError(`the model gives no bigint for the output "${missing}".`);
      return line(false, { ...expected, ...driven });
    });
    return [line(true, {}), ...run];
  });
  return { 'tb/vectors/cycles.txt': `${lines.length}\n${lines.join('\n')}\n` };
}

export function cycleBench(protocol: CycleProtocol): Bench {
  // The bench's nets are prefixed, so that no port's name can clash with its own.
  const ports = (types: PortTypes): object[] =>
    Object.entries(types).map(([name, { width, signed }]) => ({
      name,
      high: width - 1,
      asNumber: signed ? '$signed' : '$unsigned',
    }));
  return {
    template: 'cycle-bench.v',
    view: { inputs: ports(protocol.inputs), outputs: ports(protocol.outputs) },
    vectors: (seed) => vectors(protocol, seed),
  };
}
