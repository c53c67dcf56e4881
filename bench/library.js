// The designs that are no plain recurrence: every case in both simulators, campaigns, cost by size, and longer proofs.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generate, inject, synth, verify } from '../dist/index.js';
import { LIBRARY } from '../test/support/library.js';
import { holdsFor, holdsForEver } from '../test/support/stack-proof.js';
import { expectThat, figure, labelOf, overhead, table, totalOf } from './table.js';

const SCHEMES = ['duplicate', 'tmr'];
const [SAMPLE, SEEDS] = [20_000, 3];

async function simulations() {
  let runs = 0;
  for (const [design, usual, others, small] of LIBRARY) {
    const plain = [usual, ...others].map((parameters) => ({ parameters }));
    for (const options of [...plain, ...SCHEMES.map((protect) => ({ parameters: small, protect }))]) {
      const { passed } = await verify(design, { ...options, sim: 'both' });
      expectThat(passed, `${labelOf(design, options.parameters)} verifies under ${options.protect ?? 'none'}`);
      runs++;
    }
  }
  console.log(`${runs} cores were simulated in Icarus and in Verilator.`);
}

async function campaigns() {
  const row = table('Design', 'Scheme', 'Area', 'Trials', 'silent', 'hung', 'detected', 'corrected');
  for (const [design, usual, , parameters] of LIBRARY) {
    for (const protect of ['none', ...SCHEMES]) {
      const results = [await inject(design, { parameters, protect, exhaustive: true })];
      if (protect !== 'none') results.push(await inject(design, { parameters, protect, netlist: true, count: SAMPLE }));
      const area = await synth(design, { parameters: usual, protect });
      const total = (of) => figure(totalOf(results, of));
      row(
        labelOf(design, usual),
        protect,
        protect === 'none' ? figure(area.resources.gates) : overhead(area.overhead.gates),
        total(({ trials }) => trials),
        ...['silent', 'hung', 'detected', 'corrected'].map((name) => total(({ outcomes }) => outcomes[name])),
      );
      for (const { passed, breaches } of results) expectThat(passed, breaches[0]?.replay);
    }
  }
}

async function timing() {
  const row = table('Design', 'LUT', 'FF', 'RAM', 'MHz');
  const measure = async (design, parameters) => {
    const { resources, fmax } = await synth(design, { parameters, target: 'ice40', seeds: SEEDS });
    row(labelOf(design, parameters), ...['lut', 'ff', 'ram'].map((key) => figure(resources[key])), fmax.toFixed(1));
  };
  for (const depth of [12, 48, 192]) await measure('stack', { depth });
  for (const form of ['one-clock', 'two-clock', 'ram']) await measure('priority-queue', { form, depth: 31 });
  await measure('priority-queue', { form: 'ram', depth: 1023 });
  await measure('arbiter', { n: 64 });
  await measure('programmable', { rows: 3, cols: 3 });
}

async function proofs() {
  const row = table('Words', 'Bits', 'Cycles', 'Proved');
  const folder = mkdtempSync(join(tmpdir(), 'systolith-bench-'));
  for (const [depth, width, cycles] of [
    [6, 2, 24],
    [9, 1, 22],
    [18, 2],
    [24, 1],
  ]) {
    const parameters = { depth, width };
    const core = await generate('stack', { parameters, out: join(folder, `${depth}`) });
    const holds = await (cycles ? holdsFor(core, parameters, cycles) : holdsForEver(core, parameters));
    row(depth, width, cycles ?? 'any', holds);
    expectThat(holds, `a stack of ${depth} is like a plain one`);
  }
  rmSync(folder, { recursive: true });
}

// SETS, a pattern, chooses among them.
for (const part of [simulations, campaigns, timing, proofs]) {
  if (!new RegExp(process.env.SETS ?? '').test(part.name)) continue;
  await part();
  console.log();
}
