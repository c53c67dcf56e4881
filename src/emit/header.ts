import { plural } from '../base/index.js';
import { ARRAY, ERROR_RAILS, type Blueprint, type MonitorLegend } from '../design/index.js';
import { typeName } from '../hdl/index.js';
import { CAUSES } from '../hdl/signals/index.js';
import { outputsOf } from '../kernel/index.js';
import { elementBits, type PacketLayout, type StreamLayout, type Summing } from '../shell/index.js';
import { generateCommand, type Core } from './core.js';
import { commentLines } from './render.js';

function describeStream(layout: PacketLayout, stream: StreamLayout): string {
  const { name, port, type, subscripts, beatIndices, beats, laneIndices, lanes, laneBits } = stream;
  const element = name + subscripts.map((index) => `[${index}]`).join('');
  const limit = layout.maxDepth === undefined ? 'any number of beats' : `up to ${plural(layout.maxDepth, 'beat')}`;
  const isWindowed = layout.window?.streams.includes(name) ?? true;
  const length =
    name === layout.leader ? limit : isWindowed ? `as many beats as ${layout.leader ?? ''}` : 'a beat for each window';
  const byBeat = beatIndices.length === 0 ? '' : `, one for each ${beatIndices.join(' and ')}`;
  const byLane = laneIndices.length === 0 ? '' : `, one for each ${laneIndices.join(' and ')}`;
  return (
    `${port} carries ${element} as ${typeName(type)}: ${beats === undefined ? length : plural(beats, 'beat')}` +
    `${byBeat}; ${plural(lanes, 'lane')} of ${layout.dma ? elementBits(stream) : laneBits} bits${byLane}.`
  );
}

function describeWindow({ window, leader = '' }: PacketLayout): string[] {
  if (!window) return [];
  const {
    strides: [down, across],
    width,
    outputs,
    reach,
    delay,
  } = window;
  const shape =
    width > 1
      ? `${leader} is an image of ${plural(reach + 1, 'line')} or more, each of ${width} beats. A line has ${plural(outputs, 'window')}, ${plural(across, 'beat')} apart, and they are ${plural(down, 'line')} apart.`
      : `A packet of ${leader} has ${plural(reach + 1, 'beat')} or more, and a window for every ${down === 1 ? 'further one' : `${down} from there`}.`;
  const flush = ` A window is complete ${plural(delay, 'beat')} after its corner. After tlast the core makes up those that it needs, and takes none meanwhile.`;
  return [shape + (delay > 0 ? flush : '')];
}

function describeLatency(
  { leader = 'the inputs', window }: PacketLayout,
  { name, latency, beats }: StreamLayout,
): string[] {
  if (latency === undefined) return [];
  const [from, to] =
    beats === undefined
      ? [window ? "a window's last beat" : 'a beat', 'its beat']
      : ['the last beat', 'the first beat'];
  return [`Latency: ${latency} cycles from ${from} of ${leader} to ${to} of ${name}, with no stalls.`];
}

function describeStage({ streams, summing, constants = [] }: PacketLayout): string[] {
  const staged = outputsOf({ streams }).filter((stream) => stream.staged);
  const sum = ({ stream, maxJobs, index, maxBeats }: Summing): string =>
    `${stream} says how many jobs along ${index}, from 1 to ${maxJobs}, are summed first. Then each has the same length, of up to ${plural(maxBeats, 'beat')}.`;
  const names = streams.filter((stream) => stream.staged).map(({ name }) => name);
  return [
    ...staged.map(({ name }) => `${name} passes through an output stage.`),
    ...constants.map(({ name, port }) => `${name} is in the register ${port}. Change it only between jobs.`),
    ...(summing ? [sum(summing), `These have one packet for each sum: ${names.join(', ')}.`] : []),
  ];
}

function describeStarts({ protocol }: Blueprint): string[] {
  return (protocol.kind === 'streams' ? protocol.kernel.streams : []).flatMap(({ name, startsFrom }) =>
    startsFrom === undefined
      ? []
      : `Each ${name} starts from its element of ${startsFrom}. To go on with a sum, send there what ${name} gave for the job before.`,
  );
}

function describeDma({ dma }: PacketLayout): string[] {
  if (dma === undefined) return [];
  return [
    `Each port moves words of ${dma} bits. A packet's beats lie in them end to end, as a little-endian C array does in ` +
      'memory. tkeep is all ones, but for the bytes that a last word lacks. The times below leave out these adapters.',
  ];
}

function describePackets(blueprint: Blueprint, layout: PacketLayout): string[][] {
  const { streams, leader = '', keep, fullRateBeats, interval, period, trailer, lead } = layout;
  return [
    [`${ARRAY.in(blueprint)?.summary ?? ''} Streams are AXI4-Stream, with lane 0 in the low bits.`],
    [
      ...streams.map((stream) => describeStream(layout, stream)),
      ...(keep ? [`tuser, high on the last beat of ${leader}, keeps the held inputs for the next packet.`] : []),
      ...describeWindow(layout),
      ...describeStarts(blueprint),
      ...describeStage(layout),
      ...describeDma(layout),
    ],
    [
      ...streams.flatMap((stream) => describeLatency(layout, stream)),
      ...(fullRateBeats === undefined ? [] : [`Packets of ${plural(fullRateBeats, 'beat')} or more leave no gap.`]),
      ...(lead === undefined
        ? []
        : [`A job starts once its held inputs are all in, so send those ${plural(lead, 'cycle')} ahead.`]),
      ...(interval === undefined ? [] : [`A beat of ${leader} is taken every ${interval} cycles.`]),
      ...(period === undefined ? [] : [`A job starts every ${plural(period, 'cycle')}.`]),
      ...(trailer
        ? [
            `Checking takes ${plural(trailer.beats, 'cycle')} after each ${plural(trailer.block, 'beat')}, and at a packet's end.`,
          ]
        : []),
    ],
  ];
}

function describeUsage({ usage }: { readonly usage: readonly string[] }): (readonly string[])[] {
  return usage.length > 0 ? [usage] : [];
}

function describeMonitor({ checkers, firings, locations }: MonitorLegend): string[] {
  return [
    `The bits of checker_test: ${checkers.map((name, bit) => `${bit} ${name}`).join(', ')}.`,
    `A whole test fires them ${firings.join(', ')} times in turn, and each firing must raise an alarm.`,
    `The values of fault_location: ${['none', ...locations].map((name, value) => `${value} ${name}`).join(', ')}.`,
  ];
}

/** The comment above the top module. */
export function headerLines(core: Core): string[] {
  const { top, blueprint, scheme, guarantee } = core;
  const { protocol, about, notes } = blueprint;
  const command = generateCommand(core);
  const causes = CAUSES.map((cause, bit) => `${bit} ${cause}`).join(', ');
  const paragraphs = [
    [about === '' ? top.name : `${top.name}. ${about}`],
    ...(protocol.kind === 'streams' ? describePackets(blueprint, protocol.layout) : describeUsage(protocol)),
    [
      `Protection: ${scheme.name}.`,
      ...(guarantee ? [guarantee.text] : notes.length > 0 ? [] : ['Faults go unnoticed.']),
      ...notes,
      `error stays high until error_clear or reset. The bits of error_cause: ${causes}.`,
      ...(top.outputs.some(({ key }) => key === ERROR_RAILS.key)
        ? ['error_rails alternates between 01 and 10. Equal rails are an alarm.']
        : []),
      ...(core.registers
        ? [
            's_axil is an AXI4-Lite slave, whose registers are in registers.md. An input that has a register too is the OR of both.',
          ]
        : []),
      ...(core.monitor ? describeMonitor(core.monitor) : []),
      'aresetn is synchronous and active low.',
    ],
  ];
  return [
    ...paragraphs.flatMap((lines) => [...lines.flatMap((line) => commentLines(line)), '']),
    command === undefined ? 'Generated by Systolith.' : 'Generated by Systolith. To regenerate:',
    ...commentLines(command ?? '', Infinity).map((line) => `  ${line}`),
  ];
}
