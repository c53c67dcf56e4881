import { anyOf, bool, circuit, concat, family, module, parameter, readText, uint } from '../../language.js';
import type { Bit, Design, Value } from '../../language.js';
import { assembled } from './assembler.js';
import { BYTE, DROPS, entry, LINK, pe, router } from './elements.js';
import { Host } from './host.js';
import { A, B, C, D, isPe, STEPS } from './instructions.js';
import { parseProgram } from './parser.js';

const SIDE = { min: 1, max: 10, default: 3 };

export const FABRIC = {
  rows: parameter.integer({ ...SIDE, about: 'Rows of PEs, with routers between them' }),
  cols: parameter.integer({ ...SIDE, about: 'Columns of PEs' }),
};

/** Zelada's PAAP, with a clock and a handshake on each link. */
export const programmable = family({
  name: 'programmable',
  about: 'A dataflow array of 8-bit PEs and routers, which is loaded with a program at run time.',
  parameters: {
    ...FABRIC,
    program: parameter.text({
      about: 'A file that the testbench loads, in place of random programs. The RTL is the same',
    }),
  },
  build: ({ rows, cols, program: file }): Design => {
    const [height, width] = [2 * rows - 1, 2 * cols - 1];
    const lanes = Array.from({ length: height + width }, (_, lane) => lane);
    const [flags, bytes] = [uint(lanes.length), uint(BYTE.width * lanes.length)];

    const core = module(
      'programmable',
      { load: bool, in_data: bytes, in_valid: flags, out_ready: flags },
      ({ load, in_data, in_valid, out_ready }, m) => {
        const [asked, loading] = [m.register('asked', bool).set(load), m.register('loading', bool)];
        const flush = asked.and(m.register('was_asked', bool).set(asked).not()).named('flush');
        const isOpen = asked.eq(loading).and(flush.not()).named('is_open');
        const entries = lanes.map((lane) => m.instance(`lane_${lane}`, entry));
        const entering = (lane: number): Value | 0 => entries[lane]?.outputs.link ?? 0;
        const leaves = (lane: number): Bit => out_ready.bit(lane).or(loading);
        const at = m.grid(
          [height, width],
          ([row, column]) => (isPe(row, column) ? pe : router),
          (near, [row, column]) => {
            const [left, up, right, down] = STEPS.map(([rise, run]) => near(rise, run));
            // Nothing enters from the right or from below, and what leaves on the other sides is dropped.
            const taken = concat([
              ...[left?.takes.bit(C) ?? DROPS, up?.takes.bit(D) ?? DROPS],
              ...[right?.takes.bit(A) ?? leaves(row), down?.takes.bit(B) ?? leaves(height + column)],
            ]);
            const [a, b] = [left?.c ?? entering(row), up?.d ?? entering(height + column)];
            return { a, b, c: right?.a ?? 0, d: down?.b ?? 0, taken, loading, flush };
          },
        );
        const busy = [
          entries.map(({ outputs }) => LINK.unpack(outputs.link).valid),
          ...lanes.slice(0, height).map((row) => lanes.slice(0, width).map((column) => at(row, column).busy)),
        ].map((bits) => concat(bits).any().named('busy'));
        loading.set(asked.or(loading.and(anyOf(busy))));

        entries.forEach((instance, lane) => {
          const taken = lane < height ? at(lane, 0).takes.bit(A) : at(0, lane - height).takes.bit(B);
          instance.link({
            data: in_data.bits(8 * lane + 7, 8 * lane),
            valid: in_valid.bit(lane),
            open: isOpen,
            taken,
            flush,
          });
        });
        const exits = lanes.map((lane) =>
          LINK.unpack(lane < height ? at(lane, width - 1).c : at(height - 1, lane - height).d),
        );
        return {
          loading,
          in_ready: concat(entries.map(({ outputs }) => outputs.ready)),
          out_data: concat(exits.map(({ data }) => data)),
          out_valid: concat(exits.map(({ valid }) => valid.and(loading.not()))),
        };
      },
      { about: `A dataflow array of ${rows} by ${cols} PEs, which is loaded at run time.` },
    );

    const program = file === undefined ? undefined : parseProgram(readText(file), file);
    const host = new Host({ rows, cols }, program && { program, assembly: assembled(program, { rows, cols }) });
    return circuit(core, {
      usage: [
        `Lanes 0 to ${height - 1} enter each row on the left and leave on the right. The other ${width} run down the columns.`,
        'Each has a byte of data, with lane 0 in the low bits, and moves it in a cycle when its valid and ready are high.',
        'To load, raise load and wait for loading. Send the words from systolith assemble on all lanes, lower load, and wait for loading to fall.',
        'Keep out_ready high on the lanes that a program does not name.',
      ],
      stimulus: (below) => host.stimulus(below),
      judge: () => host.judge(),
      cycles: 100 * (rows + cols),
    });
  },
});
