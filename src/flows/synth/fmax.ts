import { join } from 'node:path';
import * as z from 'zod';
import { at, inScratchFolder, outOfRoom, readWhole, writeAll } from '../../base/index.js';
import { rtlFiles } from '../../emit/index.js';
import { bool, Builder, concat, preserved, uint, type Module, type Value } from '../../hdl/index.js';
import { attempt, CacheEntry, JOIN_PRESERVED, RESULT, toolFailure, TOOLS, versionOf } from '../../tools/index.js';
import type { Yosys } from '../../tools/index.js';

export const DEVICE = 'iCE40 HX8K';

const PLACE_AND_ROUTE = '--hx8k --package ct256 --timing-allow-fail --json netlist.json --report report.json'.split(
  ' ',
);
const report = z.object({ fmax: z.record(z.string(), z.object({ achieved: z.number() })) });
/** nextpnr has the same words for a cell of a type that it does not know, which is no matter of room. */
const FULL = /Unable to place cell.*type '(ICESTORM|SB)_|Failed to expand region|Unable to find legal placement/;

function reportIn(text: string): z.infer<typeof report> {
  try {
    return report.parse(JSON.parse(text));
  } catch {
    throw outOfRoom("nextpnr's report is cut short");
  }
}

/**
 * A core on four pins, since it may have more ports than a device has. Its inputs come from a shift register, and its
 * outputs are registered and folded into another: so its port paths are timed too, and nothing is optimised away.
 */
function onFourPins(top: Module): Module {
  const m = new Builder('pins', { topPorts: ['aclk', 'aresetn', 'serial_in', 'serial_out'] });
  const shifted = (name: string, first: Value, mixed: (shifting: Value) => Value, width: number): Value => {
    const chain = m.register(name, uint(width), { reset: 'none' });
    return chain.set(mixed(concat([first, chain]).bits(width - 1, 0)));
  };
  let serial: Value = m.input('serial_in', bool);
  const inputs = top.inputs.map(({ key, type }): [string, Value] => {
    const chain = shifted(key, serial, (shifting) => shifting, type.width);
    serial = chain.bit(type.width - 1);
    return [key, chain.as(type)];
  });
  const { outputs } = m.instance('core', preserved(top)).link(Object.fromEntries(inputs));
  for (const [key, value] of Object.entries(outputs)) {
    const { width } = value.type;
    const captured = m.register(key, uint(width), { reset: 'none' }).set(value.as(uint(width)));
    serial = shifted(`${key}_folded`, serial, (shifting) => shifting.xor(captured), width).bit(width - 1);
  }
  return m.finish({ serial_out: serial });
}

/** The Fmax of one placement, or 0 if none was found. In a full device that can depend on the seed. */
function place(netlist: string, seed: number): Promise<number> {
  const { program } = TOOLS.nextpnr;
  return inScratchFolder(async (folder) => {
    await writeAll(folder, { 'netlist.json': netlist });
    const { succeeded, output } = await attempt(program, [...PLACE_AND_ROUTE, '--seed', String(seed)], { cwd: folder });
    if (!succeeded && FULL.test(output)) return 0;
    if (!succeeded) throw toolFailure(program, output);
    const { fmax } = reportIn(String(await readWhole(join(folder, 'report.json'))));
    return Math.min(...Object.values(fmax).map(({ achieved }) => achieved));
  });
}

/** The median Fmax in MHz over seeds 1 to `seeds`, or undefined if half of them fail to fit the device. */
export async function fmaxOf(yosys: Yosys, top: Module, seeds: number): Promise<number | undefined> {
  const script = `synth_ice40 -top pins; ${JOIN_PRESERVED}; hierarchy -top pins; write_json ${RESULT}`;
  const netlist = await yosys.run(rtlFiles(onFourPins(top), []), script);
  const results: number[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const entry = new CacheEntry('nextpnr', [await versionOf(TOOLS.nextpnr), PLACE_AND_ROUTE, seed, netlist]);
    const cached = await entry.read();
    const fmax = cached ? Number(String(cached)) : await place(netlist, seed);
    if (!cached) await entry.write(Buffer.from(String(fmax)));
    results.push(fmax);
  }
  results.sort((left, right) => left - right);
  const lower = at(results, Math.floor((seeds - 1) / 2));
  return lower === 0 ? undefined : (lower + at(results, Math.floor(seeds / 2))) / 2;
}
