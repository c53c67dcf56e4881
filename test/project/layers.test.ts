import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { root } from '../support/helpers.js';

// Without types, since these files do not exist.
const linter = new ESLint({ cwd: root, overrideConfig: ts.configs.disableTypeChecked });

async function complaints(folder, path) {
  const [{ messages }] = await linter.lintText(`import '${path}';\n`, { filePath: `${root}/src/${folder}/probe.ts` });
  return messages.map(({ ruleId }) => ruleId);
}

test.each(['protect', 'emit', 'flows'])('%s/ reaches the mappers only through their door', async (folder) => {
  expect(await complaints(folder, '../mapping/index.js')).toEqual([]);
  for (const file of ['projection/topology', 'schedule/routes', 'factorisation/plan'])
    expect(await complaints(folder, `../mapping/${file}.js`)).toEqual(['no-restricted-imports']);
});

test.each([
  ['array', '../mapping/index.js'],
  ['design', '../protect/schemes.js'],
  ['flows', '../index.js'],
  ['designs', '../hdl/index.js'],
])('%s/ may not import %s', async (folder, path) => {
  expect(await complaints(folder, path)).toEqual(['no-restricted-imports']);
});
