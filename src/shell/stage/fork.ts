import type { Hardening } from '../../array/index.js';
import { allOf, bool, type Module } from '../../hdl/index.js';
import { Part, type AxiStream } from '../../hdl/signals/index.js';

/** Offers each beat of an output to several readers, and takes it once all have. Only the handshake is logic. */
export function fork(name: string, source: AxiStream, branches: readonly AxiStream[], hardening: Hardening): Module[] {
  const wires = new Part(`${name}_branches`, `Gives ${name} to each of its readers.`);
  const m = new Part(`${name}_fork`, `Holds a beat of ${name} until all its readers have taken it.`, 'output');
  const state = m.group('For each reader, whether it has taken the beat on offer.');
  const readers = branches.map((branch, place) => {
    const hasTaken = state.register(`taken_${place}`, bool);
    return { branch, hasTaken, isDone: hasTaken.or(m.read(branch.ready)) };
  });
  const [valid, ready] = [m.read(source.valid), allOf(readers.map(({ isDone }) => isDone)).named('ready')];
  m.drive(source.ready, ready);
  for (const { branch, hasTaken, isDone } of readers) {
    hasTaken.set(isDone.and(ready.not()), { when: valid });
    m.drive(branch.valid, valid.and(hasTaken.not()));
    for (const wire of ['data', 'last'] as const) wires.drive(branch[wire], wires.read(source[wire]));
  }
  return [wires.finish(), hardening.logic(m.finish())];
}
