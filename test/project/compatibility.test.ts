import { expect, test } from 'vitest';
import { generate, list, UsageError } from '../../src/index.js';
import { scratch } from '../support/helpers.js';
import { SLOW } from '../support/slow.js';

const { designs, schemes } = list();
const SCHEMES = schemes.map(({ name }) => name).filter((name) => name !== 'none');

// Forms that are other hardware than the design's default, and so may take other schemes.
const FORMS = {
  matmul: [
    ...['ws', 'os', 'is', 'row', 'hex', 'linear'].map((dataflow) => ({ parameters: { dataflow } })),
    { parameters: { pack: 2 } },
    { parameters: { flow: 'credit' } },
    { parameters: { type: 'bf16' } },
    { parameters: { type: 'e4m3', sum: 'exact' } },
    { mapping: '1,1,1/0,1,0/0,0,1' },
    { mapping: '1,1,1/0,1,0/0,0,1', pes: '2x2' },
  ],
  fir: [{ parameters: { form: 'two-way' } }],
};

const INTRODUCTION = `# Which scheme takes which design

Each design is at its default size, and each scheme at its default settings. A scheme that refuses a design says why, and
names the schemes that apply. Taking a design does not say what a scheme guarantees on it: that is in
[Choosing protection](choosing.md), and in the manifest of each core. Where a design has a \`dataflow\` parameter and is given
none, \`hex-vote\` selects \`hex\` and \`bypass\` selects \`linear\`.

A test writes this table by generating every pair. To refresh it, run \`npx vitest run test/project/compatibility -u\`.`;

function commandLine(design, { parameters = {}, ...flags }) {
  const settings = Object.entries(parameters).map(([key, value]) => `-p ${key}=${value}`);
  return [design, ...settings, ...Object.entries(flags).map(([flag, value]) => `--${flag} ${value}`)].join(' ');
}

async function takes(design, options) {
  try {
    await generate(design, { ...options, out: scratch() });
    return true;
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

test('docs/compatibility.md says which scheme takes which design', SLOW, async () => {
  const rows = [['Design', ...SCHEMES.map((scheme) => `\`${scheme}\``)], Array(SCHEMES.length + 1).fill('---')];
  for (const { name } of designs) {
    for (const form of [{}, ...(FORMS[name] ?? [])]) {
      // A form that is itself refused would otherwise pass for one that no scheme takes.
      await generate(name, { ...form, out: scratch() });
      const cells = [];
      for (const protect of SCHEMES) cells.push((await takes(name, { ...form, protect })) ? '✓' : '');
      rows.push([`\`${commandLine(name, form)}\``, ...cells]);
    }
  }
  const table = rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  await expect(`${INTRODUCTION}\n\n${table}\n`).toMatchFileSnapshot('../../docs/compatibility.md');
});
