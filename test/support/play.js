import { circuit } from '../../src/index.js';
import { expectVerified } from './helpers.js';

/** A circuit's outputs in each cycle under these inputs, of which the others are 0. Icarus must show the same. */
export async function play(design, script) {
  const engine = design.blueprint.engine();
  const idle = Object.fromEntries(engine.inputs.map(({ key }) => [key, 0n]));
  const runs = [];
  const played = circuit(engine, {
    cycles: script.length,
    stimulus: () => (cycle) => ({ ...idle, ...script[cycle] }),
    judge: () => {
      const trace = [];
      runs.push(trace);
      return (_, shown) => (trace.push(shown), {});
    },
  });
  await expectVerified(played, { sim: 'icarus' });
  return runs[0];
}
