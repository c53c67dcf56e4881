import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { commands, exportsOfPackage } from '../support/surface.js';

const line = (kind, name, parts) => [`${kind} ${name}`, ...(parts.length > 0 ? [parts.join(' ')] : [])].join(': ');
const settings = ({ parameters }) =>
  parameters.map(({ name, default: usual }) => (usual === null ? name : `${name}=${usual}`)).sort();

// A release keeps all that the one before it had. So api.txt may gain words (vitest run -u), and never lose one.
test('the exports, commands, flags, parameters and defaults are those of api.txt', async () => {
  const { designs, schemes } = library.list();
  const lines = [
    ...exportsOfPackage().map(({ name, isType, members }) => line(isType ? 'type' : 'value', name, members)),
    ...Object.keys(library.parameter).map((kind) => line('value', `parameter.${kind}`, [])),
    ...commands().map(({ name, flags }) => line('command', name, flags.toSorted())),
    ...designs.map((design) => line('design', design.name, settings(design))),
    ...schemes.map((scheme) => line('scheme', scheme.name, settings(scheme))),
  ];
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('api.txt');
});

test('each design and scheme in the list is exported, under its name in camel case', () => {
  const { designs, schemes } = library.list();
  const names = [...designs, ...schemes].map(({ name }) => name).filter((name) => name !== 'none');
  const exported = (name) => library[name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())];
  expect(names.map((name) => exported(name)?.name)).toEqual(names);
});
