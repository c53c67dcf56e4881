import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/index.js';
import { anyFloat } from '../../src/emit/stimulus/floats.js';
import { bool, modulesUnder, Value } from '../../src/hdl/index.js';
import { netNode } from '../../src/hdl/nodes/index.js';
import { Simulator } from '../../src/hdl/simulator.js';
import {
  array,
  e4m3,
  e5m2,
  fp32,
  generate,
  inject,
  input,
  kernel,
  output,
  residue,
  select,
  sint,
  verify,
} from '../../src/index.js';
import { buildTarget } from '../../src/flows/target.js';
import { expectGuaranteeHolds } from '../support/guarantee.js';
import { edit, expectCleanRtl, expectVerified, generated, scratch } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const SMALL = { rows: 2, cols: 2 };
const [ROUNDED, EXACT] = [{ ...SMALL, type: 'bf16' }, { ...SMALL, type: 'e5m2', sum: 'exact' }]; // prettier-ignore

sample(0, 1).each([
  ['residue', { ...ROUNDED, pipeline: 2, resume: true }],
  ['checksum', EXACT],
  ['residue', { ...ROUNDED, dataflow: 'os', modulus: 7, monitor: true }],
  ['residue', { ...ROUNDED, type: 'e4m3', dataflow: 'hex', flush: true }],
  ['checksum', { ...EXACT, type: 'e4m3', dataflow: 'os', maxDepth: 8, pipeline: 2, monitor: true }],
  ['checksum', { ...EXACT, dataflow: 'is', flow: 'credit', accumulate: 2, accumulateRows: 4 }],
  ['checksum', { ...EXACT, type: 'fp16', dataflow: 'row', maxDepth: 4, checksums: 2 }],
  ['checksum', { ...EXACT, rows: 3, cols: 1, keepB: true }],
  ['parity', { ...ROUNDED, pipeline: 3 }],
  ['ecc', EXACT],
  ['duplicate', ROUNDED],
  ['tmr', { ...ROUNDED, type: 'e4m3', voters: 'outputs', pipeline: 3 }],
  ['tmr', { ...EXACT, type: 'e4m3' }],
])('%s on %o verifies, lints and keeps its guarantee for every flip', async (protect, parameters) => {
  await expectVerified('matmul', { protect, parameters, sim: 'icarus' });
  await expectCleanRtl('matmul', { protect, parameters });
  await expectGuaranteeHolds('matmul', { protect, parameters, netlist: true });
});

sample(0).each([
  ['lut', EXACT],
  ['pin', EXACT],
  ['lut', { ...EXACT, type: 'e4m3', dataflow: 'os', maxDepth: 8 }],
])('checksum lets no %s fault through an exact sum, its flags or its rounding: %o', async (model, parameters) => {
  const { breaches, covered, trials, outcomes } = await inject('matmul', {
    protect: 'checksum',
    parameters,
    model,
    count: 100_000,
  });
  expect([breaches, covered, outcomes.silent]).toEqual([[], trials, 0]);
  expect(outcomes.detected).toBeGreaterThan(trials / 20);
});

test('residue finds most of the LUT upsets that parity alone misses', SLOW, async () => {
  const silentUnder = async (protect) =>
    (await inject('matmul', { protect, parameters: ROUNDED, model: 'lut', count: 50_000, sites: 'pe' })).outcomes
      .silent;
  expect(await silentUnder('residue')).toBeLessThan((await silentUnder('parity')) / 20);
});

const EVERYTHING = kernel('everything', {
  indices: ['i', 'j', 'k'],
  streams: { a: input(e5m2, { along: 'j' }), b: input(e4m3, { along: 'i' }), c: output(fp32, { along: 'k' }) },
  cell: ({ a, b, c }) => ({ c: select(a.gt(b).and(c.ne(0)), a.mul(b).abs().min(a.sub(c).to(e4m3)).fma(b, c), c) }),
});

// A pipeline's registers hold any bits at power-up, and its stages may stall apart.
test.each([
  ['matmul', { ...ROUNDED }],
  ['matmul', { ...ROUNDED, pipeline: 6 }],
  ['matmul', { ...ROUNDED, type: 'fp32', flush: true, pipeline: 3, modulus: 15 }],
  [array(EVERYTHING, { project: 'i', size: { j: 1, k: 1 }, pipeline: 9 }), { modulus: 7 }],
])('no state of a PE makes its checks fail: %#', async (design, parameters) => {
  const { top } = await buildTarget(design, { parameters, protect: 'residue' });
  const [pe, random] = [modulesUnder(top).find(({ name }) => name === 'pe'), new Random(5)];
  // Each register that has no reset can be loaded from an input, and the checks are brought out.
  const loadable = ({ name, module, inputs, ...rest }) => {
    if (!module.name.startsWith('checked_') || module.reset) return { name, module, inputs, ...rest };
    const [loads, bits] = [new Value(netNode('loads', bool)), new Value(netNode(`${name}_bits`, inputs.next.type))];
    const [enable, next] = [loads.or(new Value(inputs.enable)), select(loads, bits, new Value(inputs.next))];
    return { name, module, inputs: { ...inputs, enable: enable.node, next: next.node }, ...rest };
  };
  const port = (name, type) => ({ key: name, name, type });
  const stores = pe.instances.filter(({ module }) => module.name.startsWith('checked_'));
  const verdicts = pe.instances.flatMap(({ outputs }) => outputs.wrong ?? []);
  const opened = {
    ...pe,
    inputs: [
      ...pe.inputs,
      port('loads', bool),
      ...stores.map(({ name, inputs }) => port(`${name}_bits`, inputs.next.type)),
    ],
    instances: pe.instances.map(loadable),
    outputs: verdicts.map((name) => ({ ...port(name, bool), value: netNode(name, bool) })),
  };
  const simulator = new Simulator(opened);
  const draw = ({ width, float }) =>
    float && random.chance(0.7)
      ? anyFloat(random, float)
      : random.bits(width) >> BigInt(random.pick([0, 0, width >> 1, width - 2].map((places) => Math.max(0, places))));
  expect(verdicts.length).toBeGreaterThan(0);
  for (let cycle = 0; cycle < 4000; cycle++) {
    const [inputs, powersUp] = [
      Object.fromEntries(opened.inputs.map(({ key, type }) => [key, draw(type)])),
      cycle % 40 === 0,
    ];
    const shown = simulator.cycle({ ...inputs, loads: BigInt(powersUp) }, { reset: powersUp });
    expect(Object.values(shown)).not.toContain(1n);
  }
});

/** How the bench fails with a wire of every PE inverted in its lowest bit. No result is offered, so none can be wrong first. */
async function failureWith(wire, pipeline) {
  const options = { parameters: { ...ROUNDED, rows: 2, cols: 1, pipeline }, protect: 'residue' };
  const rtl = join((await generated('matmul', options)).folder, 'rtl');
  const declaration = new RegExp(`(wire (?:signed )?(?:\\[\\d+:0\\] )?${wire} =)([^;]*);`);
  if (wire) edit(join(rtl, 'matmul_pe.v'), declaration, "$1 ($2) ^ 1'b1;");
  edit(join(rtl, 'matmul.v'), /assign m_axis_c_tvalid = [^;]*;/, "assign m_axis_c_tvalid = 1'b0;");
  return (await verify('matmul', { ...options, rtl, sim: 'icarus' })).simulations[0].failure;
}

sample(1).each([0, 4])(
  'residue raises its alarm when any part of a unit is wrong, and only then: pipeline=%i',
  async (pipeline) => {
    const wires = [
      'product',
      'after_2',
      'exponents',
      'lead',
      'larger',
      'aligned',
      'sticky',
      'total',
      'rounded',
      'field',
    ];
    const alarming = [];
    for (const wire of [undefined, ...wires]) if (/error/.test(await failureWith(wire, pipeline))) alarming.push(wire);
    expect(alarming).toEqual(wires);
  },
);

test.each([
  [
    'checksum',
    ROUNDED,
    'stream c is no exact sum of float products, and rounding is not linear.\nSchemes that apply: duplicate, residue, parity',
  ],
  ['checksum', { ...EXACT, locate: true }, 'it has floats, and so takes neither locate nor truncate'],
  ['checksum-correct', EXACT, 'is not linear'],
  ['residue', EXACT, 'stream c is not made of float operations alone (add'],
  ['residue', { ...ROUNDED, modulus: 5 }, 'a modulus one below a power of two'],
  ['triple', { ...ROUNDED, resume: true }, 'stream c starts from an input'],
])('%s refuses %o', async (protect, parameters, message) => {
  await expect(generate('matmul', { protect, parameters, out: scratch() })).rejects.toThrow(message);
});

test("a user's exact sum with no flags takes checksum, and a min-plus product takes residue", async () => {
  const streams = {
    a: input(e5m2, { along: 'j' }),
    b: input(e4m3, { along: 'i' }),
    c: output(sint(53, 25), { along: 'k' }),
  };
  const dot = kernel('dot', {
    indices: ['i', 'j', 'k'],
    streams,
    cell: ({ a, b, c }) => ({ c: c.sub(b.exactProduct(a)) }),
  });
  await expectVerified(array(dot, { project: 'i', size: { j: 3, k: 2 } }), { protect: 'checksum', sim: 'icarus' });
  await expectVerified('examples/min-plus.ts', { protect: residue.name, sim: 'icarus' });
});
