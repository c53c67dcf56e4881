// The file that sim/fault-sim/image.h reads.
import type { Net, Netlist } from '../netlist/index.js';
import { writeSystem, type System } from './system.js';
import { Words } from './words.js';

/** Values for some nets, the first net in the lowest bit. */
export interface Table {
  readonly nets: readonly Net[];
  /** The numbers among those nets, by which the size of an error is measured. */
  readonly fields?: readonly { readonly low: number; readonly width: number; readonly signed: boolean }[];
  /** A beat's note is its pause. That of a cycle's outputs is 1 if they are checked. */
  readonly rows: readonly { readonly bits: bigint; readonly note: number }[];
}

export interface StreamTable extends Table {
  readonly isOutput: boolean;
  readonly valid: Net;
  readonly ready: Net;
  /** So many of the first nets are inverted while an input is idle. */
  readonly inverted: number;
}

/** A workload, at the nets of a netlist. */
export interface Stimulus {
  /** A row for the cycle of reset, and then one for each cycle. The last row of inputs stays. */
  readonly driven: Table;
  readonly expected: Table;
  /** It is complete after so many cycles, once every output stream has had its beats. */
  readonly cycles: number;
  readonly streams: readonly StreamTable[];
  readonly system?: System;
  readonly error: Net;
  readonly corrected: Net;
  /** The ports on which the core names faulty parts. */
  readonly named: readonly Net[];
  /** By their numbers: the flip-flops that power up high, and the cells that only keep alarms. */
  readonly poweredHigh: ReadonlySet<number>;
  readonly keepingAlarms: ReadonlySet<number>;
}

export function imageOf({ nets, cells }: Netlist, stimulus: Stimulus): Buffer {
  const { driven, expected, cycles, streams, error, corrected, named, poweredHigh, keepingAlarms } = stimulus;
  const out = new Words();
  const table = ({ nets: ofTable, fields = [], rows }: Table): void => {
    const words = Math.ceil(ofTable.length / 32);
    out.numbers(ofTable).list(fields, ({ low, width, signed }) => out.word(low).word(width).word(signed));
    out.list(rows, ({ note, bits }) => out.word(note).word(words).wide(BigInt.asUintN(ofTable.length, bits), words));
  };
  out.word(nets).list(cells, ({ isFlipFlop, output, inputs, table: truth }, index) => {
    const flags = Number(isFlipFlop) + 2 * Number(poweredHigh.has(index)) + 4 * Number(keepingAlarms.has(index));
    out.word(flags).word(output).numbers(inputs).wide(truth, 2);
  });
  [driven, expected].forEach(table);
  out.word(cycles).list(streams, (stream) => {
    out.word(stream.isOutput).word(stream.valid).word(stream.ready).word(stream.inverted);
    table({ ...stream, rows: [...stream.rows, { bits: 0n, note: 0 }] });
  });
  out.word(error).word(corrected).numbers(named);
  return out.list(stimulus.system ? [stimulus.system] : [], (system) => writeSystem(out, system)).bytes();
}
