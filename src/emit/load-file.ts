import type { Assembly } from '../designs/programmable/assembler.js';
import type { Size } from '../designs/programmable/lattice.js';

export const LOAD_MARK = /^\/\/ Assembled by Systolith/;

export function byteText(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}

export function laneLines({ inputs, outputs }: Assembly): string[] {
  return [
    ...inputs.map(({ name, lanes }) => `${name} enters on lane${lanes.length > 1 ? 's' : ''} ${lanes.join(', ')}.`),
    ...outputs.map(({ name, lane }) => `${name} leaves on lane ${lane}.`),
  ];
}

/** A value of `in_data` on each line. */
export function loadFile(assembly: Assembly, { rows, cols }: Size): string {
  const comments = [`Assembled by Systolith for programmable -p rows=${rows} -p cols=${cols}.`, ...laneLines(assembly)];
  const words = assembly.beats.map((beat) => beat.map(byteText).reverse().join(''));
  return [...comments.map((line) => `// ${line}`), ...words, ''].join('\n');
}
