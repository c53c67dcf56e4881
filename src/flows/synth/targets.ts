import * as z from 'zod';
import { CheckError, get, mapValues, readPackageFile, type Dictionary } from '../../base/index.js';
import { printRtl, rtlFiles } from '../../emit/index.js';
import { placementsIn, type Module } from '../../hdl/index.js';
import { JOIN_PRESERVED, RESULT, type Yosys } from '../../tools/index.js';

export type SynthTarget = 'gates' | 'xilinx' | 'xcup' | 'ecp5' | 'ice40';

/** `gates`, `ff` and perhaps `ramBits` for the gates target; `lut`, `ff`, `dsp` and `ram` for an FPGA. */
type Resources = Dictionary<number>;

export interface Area {
  readonly resources: Resources;
  /** One figure by which cores of a target are ranked: the gates, or on an FPGA all resources in terms of LUTs. */
  readonly size: number;
  /** How many of each type of cell there are. */
  readonly cells: Dictionary<number>;
}

type Measure = (yosys: Yosys, top: Module) => Promise<Area>;

/** The cell types that count towards a resource, and how much each counts. */
type Weights = readonly (readonly [RegExp, number])[];

const statistics = z.object({
  design: z.object({
    num_cells_by_type: z.record(z.string(), z.number()),
    estimated_num_transistors: z.string().optional(),
  }),
});

function designIn(report: string): z.infer<typeof statistics>['design'] {
  // Yosys 0.23 writes trailing commas, and the hierarchy as plain text in the middle of its JSON.
  const json = `{${report.slice(report.lastIndexOf('"design":'))}`.replace(/,(\s*[}\]])/g, '$1');
  return statistics.parse(JSON.parse(json)).design;
}

function total(cells: Dictionary<number>, weights: Weights): number {
  return Object.entries(cells).reduce(
    (sum, [type, amount]) => sum + amount * (weights.find(([pattern]) => pattern.test(type))?.[1] ?? 0),
    0,
  );
}

function ramBitsIn(top: Module): number {
  const memories = placementsIn(top).flatMap(({ module }) => (module.isRam ? module.memories : []));
  return memories.reduce((bits, { type, depth }) => bits + type.width * depth, 0);
}

/**
 * Yosys's transistor estimate with no ABC and every multiplier built alike, so that equal logic counts the same. Block RAM is
 * counted apart.
 */
const gates: Measure = async (yosys, core) => {
  const [top, { files: rtl, rams }] = [core.name, printRtl(core, [])];
  const script = [
    ...rams.map((name) => `blackbox ${name}`),
    `synth -top ${top} -noalumacc -noshare -run :fine`,
    'techmap -autoproc -map multiplier.v',
    'synth -noabc -run fine:',
    'dffunmap',
    'opt_clean',
    ...rams.map((name) => `delete t:${name}`),
    `tee -q -o ${RESULT} stat -json -tech cmos -top ${top}`,
  ].join('\n');
  const design = designIn(
    await yosys.run(rtl, script, { helpers: { 'multiplier.v': readPackageFile('sim', 'array-multiplier.v') } }),
  );
  const { num_cells_by_type: cells, estimated_num_transistors: transistors = '' } = design;
  if (!/^\d+$/.test(transistors)) throw new CheckError(`Yosys could not count every cell: it gave "${transistors}".`);
  return {
    resources: {
      gates: Number(transistors),
      ff: total(cells, [[/^\$_DFF/, 1]]),
      ...(rams.length > 0 && { ramBits: ramBitsIn(core) }),
    },
    size: Number(transistors),
    cells,
  };
};

/** A mid-sized device has about two flip-flops for each LUT, and a DSP block or a block RAM for each hundred. */
const IN_LUTS: Weights = [
  [/^(DSP48|MULT18|SB_MAC16|RAMB|DP16KD|PDPW16KD|SB_RAM)/, 100],
  [/^(RAM|TRELLIS_DPR)/, 4],
];

function fpga(command: string, weights: Dictionary<Weights>): Measure {
  return async (yosys, core) => {
    const [top, rtl] = [core.name, rtlFiles(core, [])];
    const script = `${command} -top ${top}; ${JOIN_PRESERVED}; tee -q -o ${RESULT} stat -json -top ${top}`;
    const cells = designIn(await yosys.run(rtl, script)).num_cells_by_type;
    const resources = mapValues(weights, (kinds) => total(cells, kinds));
    return { resources, size: get(resources, 'lut') + get(resources, 'ff') / 2 + total(cells, IN_LUTS), cells };
  };
}

function xilinx(family: string): Measure {
  return fpga(`synth_xilinx -family ${family} -flatten -noiopad -noclkbuf`, {
    // An inverter and a shift register each take a LUT.
    lut: [[/^(LUT|INV|SRL)/, 1]],
    ff: [[/^FD/, 1]],
    dsp: [[/^DSP48/, 1]],
    ram: [[/^RAM/, 1]],
  });
}

export const TARGETS: Readonly<Record<SynthTarget, Measure>> = {
  gates,
  xilinx: xilinx('xc7'),
  xcup: xilinx('xcup'),
  ecp5: fpga('synth_ecp5', {
    lut: [
      [/^LUT4/, 1],
      [/^CCU2C/, 2],
    ],
    ff: [[/^TRELLIS_FF/, 1]],
    dsp: [[/^MULT18/, 1]],
    ram: [[/^(DP16KD|PDPW16KD|TRELLIS_DPR16X4)/, 1]],
  }),
  ice40: fpga('synth_ice40', {
    lut: [[/^SB_LUT4/, 1]],
    ff: [[/^SB_DFF/, 1]],
    dsp: [[/^SB_MAC16/, 1]],
    ram: [[/^SB_RAM/, 1]],
  }),
};
