// Rewrites each folder of generated/ from the command in its own manifest, and then the picture and the example model.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { execaSync, parseCommandString } from 'execa';
import { digitsFiles } from './models/digits.js';

for (const name of readdirSync('generated')) {
  const { command } = JSON.parse(readFileSync(`generated/${name}/manifest.json`, 'utf8'));
  const [, ...args] = parseCommandString(command);
  execaSync('node', ['dist/cli/main.js', ...args, '-o', `generated/${name}`], { stdio: 'inherit' });
}

const PICTURE = 'draw matmul -p dataflow=hex -p rows=3 -p cols=3 --protect checksum --name hex -o docs/pictures';
execaSync('node', ['dist/cli/main.js', ...PICTURE.split(' ')], { stdio: 'inherit' });

for (const [name, content] of Object.entries(digitsFiles())) writeFileSync(`examples/network/${name}`, content);
