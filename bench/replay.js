import { bitsFor, bool, circuit, module, synth, uint } from '../src/index.js';
import { overhead } from './support/format.js';
import { expectThat } from './support/targets.js';

// From a result at the port to the verdict on it.
const VERDICT_CYCLES = 3;

function stores(size) {
  const inFlight = 2 * size + 1 + VERDICT_CYCLES;
  const shapes = {
    // Each row of A stays until its result has passed, and so does each B that such a row uses.
    a: [8 * size, inFlight],
    b: [8 * size, size * Math.ceil(inFlight / size)],
    c: [(16 + bitsFor(size)) * size, VERDICT_CYCLES],
  };
  const inputs = { write: bool, to: uint(8), from: uint(8), data: uint(shapes.c[0]) };
  return module('stores', inputs, ({ write, to, from, data }, m) =>
    Object.fromEntries(
      Object.entries(shapes).map(([name, [width, depth]]) => {
        const memory = m.memory(name, uint(width), depth);
        memory.write(to, data.wrap(uint(width)), { when: write });
        return [name, memory.read(from)];
      }),
    ),
  );
}

async function costs(size) {
  const measure = (protect) => synth('matmul', { parameters: { rows: size, cols: size }, protect });
  const [detecting, correcting] = [await measure('checksum'), await measure('checksum-correct')];
  const stored = (await synth(circuit(stores(size)))).resources.gates;
  const replaying = detecting.overhead.gates + stored / detecting.unprotected.resources.gates;
  expectThat(correcting.overhead.gates < replaying, 'repairing costs less than replaying');
  return [replaying, correcting.overhead.gates].map(overhead);
}

export default {
  title: 'Correction against replay',
  tables: [
    {
      method: `A core could correct an error by holding its results back and replaying their inputs. The least gate
        area that this would add to an int8 array is that of \`checksum\` and the buffers alone, with no control and no
        protection for them.`,
      headings: ['Array', '`checksum` and buffers for replay', '`checksum-correct`'],
      rows: [16, 32].map((size) => ({ labels: [`${size}×${size}`], measure: () => costs(size) })),
    },
  ],
};
