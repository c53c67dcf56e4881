import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { generate, run } from '../src/index.js';
import { campaign, COUNTS, countsOf } from './support/campaigns.js';
import { figure, labelOf, overhead, percent } from './support/format.js';
import { expectThat } from './support/targets.js';

const ROOT = resolve(import.meta.dirname, '..');
const MODELS = resolve(ROOT, '../shared/data/models');
const EXAMPLE = join(ROOT, 'examples/network');
const LEAST_BUSY = { resnet8: 0.7, kws_dscnn: 0.4 };

async function speed(name, size) {
  const [model, x] = ['model.tflite', 'inputs.npy'].map((file) => join(MODELS, name, file));
  const options = { parameters: { rows: size, cols: size }, protect: 'checksum' };
  const { inference } = await run(model, { ...options, inputs: { x } });
  // The simulator is built by now.
  const start = performance.now();
  const { samples } = await run(model, { ...options, inputs: { x } });
  const seconds = (performance.now() - start) / 1000 / samples;
  const out = await mkdtemp(join(tmpdir(), 'systolith-bench-'));
  const { model: stated } = (await generate(model, { ...options, out }).finally(() => rm(out, { recursive: true })))
    .manifest;
  if (size === 8) expectThat(inference.busy >= (LEAST_BUSY[name] ?? 0), 'the PEs are busy enough');
  const errors = stated.layers.flatMap(({ cycles }, layer) =>
    cycles > 0 ? cycles / inference.layers[layer].cycles - 1 : [],
  );
  const worst = errors.reduce((most, error) => (Math.abs(error) > Math.abs(most) ? error : most));
  return [
    ...[inference.multiplyAdds, inference.cycles].map(figure),
    percent(inference.busy),
    ...[stated.cycles / inference.cycles - 1, worst].map((error) => overhead(error)),
    figure(stated.bufferBytes),
    seconds.toFixed(1),
  ];
}

async function injected(protect, count) {
  const inputs = { x: join(EXAMPLE, 'images.csv') };
  const result = await campaign(join(EXAMPLE, 'digits.tflite'), { protect, count, inputs, compare: false });
  if (protect === 'none') expectThat(result.answers.misclassified > 0, 'the campaign can see a changed class');
  return [...countsOf([result]), figure(result.answers.misclassified)];
}

export default {
  title: 'Networks',
  tables: [
    {
      method: `One inference under \`checksum\`, from the start to the interrupt, with a 64-bit bus and 30 cycles of memory latency.
        The models are MLPerf Tiny's \`resnet8\` and \`kws_dscnn\`, and three of TensorFlow Lite Micro's examples. They are not in this
        repository, and their rows are measured only where \`../shared/data/models\` has them. The errors are those of the
        manifest's cycles. Seconds are those of \`run\` for each sample, once the simulator is built.`,
      headings: [
        'Model',
        'Array',
        'Multiply-adds',
        'Cycles',
        'Busy',
        'Error in all',
        'In the worst layer',
        'Buffer bytes',
        'Seconds',
      ],
      rows: [
        ...['resnet8', 'kws_dscnn', 'person_detect', 'micro_speech', 'hello_world'].map((name) => [name, 8]),
        ...['resnet8', 'kws_dscnn'].map((name) => [name, 16]),
      ].map(([name, size]) => ({
        labels: [labelOf(name), `${size}×${size}`],
        lacksData: !existsSync(MODELS),
        measure: () => speed(name, size),
      })),
    },
    {
      method: `[Flips](networks.md#faults) in the RTL of a 4×4 block while it runs the example, \`digits.tflite\`, on its first image.
        New class counts the trials whose top class changed unnoticed.`,
      headings: ['Scheme', ...COUNTS, 'New class'],
      rows: [
        ['none', 20_000],
        ['checksum', 100_000],
      ].map(([scheme, count]) => ({ labels: [labelOf(scheme)], scheme, measure: () => injected(scheme, count) })),
    },
  ],
};
