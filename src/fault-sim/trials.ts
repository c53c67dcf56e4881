// The files that sim/fault-sim/fault.h reads, and that its campaign writes.
import { at, lazily, type Sequence } from '../base/index.js';
import type { Fault, Observation } from '../faults/index.js';
import { CLOCK_PIN, OUTPUT_PINS, type CellFault, type Netlist } from '../netlist/index.js';
import { Words } from './words.js';

export type TimedFault = CellFault & Pick<Fault, 'cycle'>;

const [FLIP, INVERT_BIT, STICK_INPUT, STICK_OUTPUT, STOP_CLOCK] = [0, 1, 2, 3, 4];
const FIXED_WORDS = 4;

function write(out: Words, { cells }: Netlist, { effect, site: { cell = -1, pin }, bit, cycle }: TimedFault): void {
  const put = (change: number, place: number): void =>
    void out
      .word(change)
      .word(cell)
      .word(place)
      .word(cycle + 1);
  const value = Number(effect === 'stuck1');
  if (effect === 'flip') put(FLIP, 0);
  else if (effect === 'lut') put(INVERT_BIT, bit);
  else if (pin === undefined || OUTPUT_PINS.includes(pin)) put(STICK_OUTPUT, value);
  else if (pin === CLOCK_PIN) put(STOP_CLOCK, 0);
  else put(STICK_INPUT, 2 * at(cells, cell).pins.indexOf(pin) + value);
}

export function trialsFile(netlist: Netlist, trials: Sequence<readonly TimedFault[]>): Buffer {
  // Room for one fault in each, since outgrown buffers would stay in memory until the next full collection.
  const out = new Words(1 + 5 * trials.length).word(trials.length);
  for (const trial of trials) {
    out.word(trial.length);
    for (const fault of trial.length > 1 ? trial.toSorted((left, right) => left.cycle - right.cycle) : trial)
      write(out, netlist, fault);
  }
  return out.bytes();
}

export function observationsIn(file: Buffer, trials: number): Sequence<Observation> {
  const size = file.length / 4 / trials;
  const words = new Uint32Array(file.buffer, file.byteOffset, file.length / 4);
  const word = (index: number): number => words[index] ?? 0;
  return lazily(trials, (trial) => {
    const first = trial * size;
    const flags = word(first);
    let named = 0n;
    for (let part = first + size - 1; part >= first + FIXED_WORDS; part--) named = (named << 32n) | BigInt(word(part));
    return {
      silent: (flags & 1) !== 0,
      wrong: (flags & 2) !== 0,
      missing: (flags & 4) !== 0,
      corrected: (flags & 8) !== 0,
      errorCycle: word(first + 1) === 0 ? undefined : word(first + 1) - 1,
      errorBits: word(first + 2),
      descriptor: flags >>> 8,
      misclassified: (flags & 16) !== 0,
      named,
      cycles: word(first + 3) === 0 ? undefined : word(first + 3),
    };
  });
}
