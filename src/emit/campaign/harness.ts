import { known, Random, readPackageFile, type Dictionary } from '../../base/index.js';
import { CORRECTED, type Legends } from '../../design/index.js';
import { EFFECTS, holdsState, type Site, type Trial } from '../../faults/index.js';
import type { Module } from '../../hdl/index.js';
import type { Ports } from '../../hdl/signals/index.js';
import { optionalPorts } from '../bench/status-ports.js';
import { benchPaths } from '../bench/testbench.js';
import { render } from '../render.js';
import type { Files } from '../rtl.js';
import type { Workload } from './workload.js';

/** A core, or its netlist, set up for faults. */
export interface Setup {
  readonly top: Module;
  /** Every site that holds state, and the nets if a fault may be injected into any. */
  readonly sites: readonly Site[];
  readonly workload: Workload;
  /** Chooses the power-up state, which is the same in every run and both simulators. */
  readonly seed: number;
  /** Inputs that are held at something other than 0. */
  readonly held: Dictionary<number>;
  readonly faultMap?: bigint;
  /** The core's ports as they were declared, which a netlist has forgotten, and those on which it names faulty parts. */
  readonly ports: Ports;
  readonly legends: Legends;
}

const SCOREBOARD_REGISTERS =
  'cycle_q silent_q wrong_q unanswered_q corrected_q error_at_q error_bits_q finished_at_q'.split(' ');

const SITES_PATH = 'tb/workload/sites.txt';

/** What each site holds before reset, in every simulator. */
export function powerUp(sites: readonly Site[], seed: number): bigint[] {
  const random = new Random(~seed);
  return sites.map(({ width }) => random.bits(width));
}

function verilogPath({ path }: Site): string {
  return ['dut', ...path].join('.');
}

/** The bench: the workload's player and the scoreboard, in Verilog, so that both simulators score alike. */
export function campaignBench({ top, ports: declared, workload, held, faultMap, legends }: Setup): Files {
  const hasCorrected = top.outputs.some(({ key }) => key === CORRECTED.key);
  const ports = optionalPorts(declared, faultMap, held);
  const namingBits = Object.values(legends).reduce((bits, { length }) => bits + length, 0);
  // Verilator makes an array of words of any port that is wider than 64 bits, so the driver needs no other case.
  const padding = 96 - (namingBits % 32);
  const player = render(workload.template, { ...workload.view, ...ports, top: top.name });
  return {
    [benchPaths(top.name).bench]: render('campaign-bench.v', {
      ...ports,
      top: top.name,
      player: player.trimEnd(),
      hasCorrected,
      hasMemory: workload.hasMemory ?? false,
      namesParts: namingBits > 0,
      namedHigh: namingBits + padding - 1,
      naming: [`${padding}'d0`, ...Object.keys(legends).reverse()].join(', '),
    }),
  };
}

/** Verilator's driver, and the settings that let it reach the sites. The RTL itself is not touched. */
export function verilatorHarness({ top, sites }: Setup): Files {
  const nets = sites.filter((site) => !holdsState(site));
  const members = nets.map(({ path }) => [`${top.name}_bench`, 'dut', ...path].join('__DOT__'));
  return {
    [benchPaths(top.name).verilatorDriver]: readPackageFile('sim', 'campaign.cpp'),
    'tb/sites.vlt': render('sites.vlt', { nets: [...new Set(nets.map(({ path }) => path.at(-1)))] }),
    'tb/forces.h': render('forces.h', { members }),
  };
}

/** The list that sim/campaign.cpp reads: the sites in order, then the bench's own registers. */
export function siteList(setup: Setup): Files {
  const values = powerUp(setup.sites, setup.seed);
  const line = (use: string, path: string, words: number = 1, value: bigint = 0n): string =>
    `${use} TOP.${setup.top.name}_bench.${path} ${words} ${value.toString(16)}`;
  const useOf = (site: Site): string => (!holdsState(site) ? 'net' : site.role === 'status' ? 'flag' : 'state');
  const lines = [
    ...setup.sites.map((site, index) => line(useOf(site), verilogPath(site), site.words, values[index])),
    ...[...setup.workload.registers, ...(setup.faultMap === undefined ? [] : ['was_reset_q'])].map((name) =>
      line('state', name),
    ),
    ...Object.entries(setup.workload.memories ?? {}).map(([name, words]) => line('state', name, words)),
    ...SCOREBOARD_REGISTERS.map((name) => line('flag', name)),
  ];
  return { [SITES_PATH]: `${lines.join('\n')}\n` };
}

/** Gives the function that writes a trial as a line of input for sim/campaign.cpp. */
export function trialEncoder({ sites }: Setup): (trial: Trial) => string {
  const numbers = new Map(sites.map((site, index) => [site, index]));
  return (trial) =>
    trial.reduce(
      (line, { effect, site, word, bit, cycle }) =>
        `${line} ${EFFECTS.indexOf(effect)} ${known(numbers, site)} ${word} ${bit} ${cycle}`,
      String(trial.length),
    );
}

/** Icarus's driver, which runs one trial. */
export function icarusHarness(setup: Setup, trial: Trial, horizon: number): Files {
  const { top, sites } = setup;
  const values = powerUp(setup.sites, setup.seed);
  const state = sites.flatMap((site, index) => {
    const value = `${site.width}'h${values[index]?.toString(16) ?? ''}`;
    return holdsState(site) ? { path: verilogPath(site), words: site.kind === 'memory' && site.words, value } : [];
  });
  const faults = trial.map(({ effect, site, word, bit, cycle }) => ({
    target: `bench.${verilogPath(site)}${site.kind === 'memory' ? `[${word}]` : ''}${site.width > 1 ? `[${bit}]` : ''}`,
    isNet: !holdsState(site),
    isFlip: effect === 'flip',
    value: effect === 'stuck1' ? "1'b1" : "1'b0",
    cycle,
  }));
  return { [benchPaths(top.name).icarusDriver]: render('replay-tb.v', { top: top.name, state, faults, horizon }) };
}
