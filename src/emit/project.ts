import { compiled } from '../compiler/index.js';
import { benchPaths, benchSources } from './bench/testbench.js';
import type { Core } from './core.js';
import { headerLines } from './header.js';
import { integrationFiles } from './integration.js';
import { registerFiles } from './registers/files.js';
import { modelFiles } from './registers/model.js';
import { render } from './render.js';
import { printRtl, rtlFiles, type Files } from './rtl.js';
import { buildOf } from './system/bench.js';

/**
 * What a bench needs of Verilator: the class name that main.cpp knows, and random values for X and for power-up.
 * The optimiser of one-bit logic is off, because in 5.006 it gets some trees of gates wrong. Functions are kept short,
 * because the compiler's time and memory grow faster than their length.
 */
export const VERILATOR_FLAGS: readonly string[] = [
  ...'--cc --exe --prefix Vbench --x-assign unique --x-initial unique -fno-const-bit-op-tree'.split(' '),
  ...'--output-split-cfuncs 500 --output-split 100000'.split(' '),
];

/** Verilator's makefile refuses a folder with a space in its path, though relative paths work there. */
export const ANY_FOLDER = 'CURDIR=.';

export const DEFAULT_SEED = 1;

export function coreRtl(core: Core): Files {
  return rtlFiles(core.top, headerLines(core));
}

/** Everything in a generated folder but its manifest. */
export function projectFiles(core: Core, vectors: Files): Files {
  const [top, { protocol }] = [core.top.name, core.blueprint];
  const { files: rtl, preserved } = printRtl(core.top, headerLines(core));
  const model = compiled(protocol);
  const files = {
    ...rtl,
    ...registerFiles(core),
    ...(model && modelFiles(top, buildOf(protocol), model)),
    ...benchSources(core.top, protocol),
    ...vectors,
    'files.f': `${Object.keys(rtl).join('\n')}\n`,
    Makefile: render('Makefile', {
      top,
      ...benchPaths(top),
      verilatorFlags: VERILATOR_FLAGS.join(' '),
      anyFolder: ANY_FOLDER,
    }),
  };
  return { ...files, ...integrationFiles(core, core.integrations ?? [], files, preserved) };
}
