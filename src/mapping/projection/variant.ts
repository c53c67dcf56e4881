import { beatStrobe, strobe } from '../../array/index.js';
import type { Beats, Channel, Reading, Strobe, Supply, Variant } from '../../array/index.js';
import { byName, count, get, own, type Dictionary } from '../../base/index.js';
import { bool } from '../../hdl/index.js';
import { flag, signal } from '../../hdl/signals/index.js';
import { startedBy, type Stream } from '../../kernel/index.js';
import { reachOf } from './projection.js';
import { isBroadcast, isHeld, OPERAND_STAGE, resultStage, type Topology } from './topology.js';

/** How an irregular stream meets one PE. */
export interface Linking {
  readonly carried: boolean;
  /** Whether it arrives from a PE, and whether anything reads it from this one. */
  readonly fed: boolean | 'unless_first';
  readonly wanted: boolean;
}

/** High in a PE that is the first of its line, where that can change. */
export const LEADS = flag(':leads');

const [LOAD, FIRE, STARTS] = [beatStrobe('load'), beatStrobe('fire'), beatStrobe('starts')];

function moveStrobe(name: string, stage: number): Strobe<1> {
  return strobe(`take_${name}`, { kind: 'move', at: stage }, bool);
}

const TAKE_OPERANDS = moveStrobe('operands', OPERAND_STAGE);

function regularChannel(topology: Topology, stream: Stream): Omit<Channel, 'computes'> {
  const { name, type, direction, along } = stream;
  const [port, held] = [signal(name, type), isHeld(topology, stream)];
  if (direction === 'out') {
    if (held)
      return { supplies: [{ from: 'register' }, { from: 'init', when: 1 }], register: { when: FIRE }, taps: [1] };
    const register = { when: moveStrobe('results', resultStage(topology)) };
    return { supplies: [{ from: along === undefined ? 'init' : port }], register, taps: [1] };
  }
  if (held)
    return {
      supplies: [{ from: 'register' }],
      register: { when: FIRE, load: LOAD, isKept: topology.mapping.keep },
      taps: [],
    };
  const handsOn = along !== undefined && !isBroadcast(topology, stream);
  return { supplies: [{ from: port, through: [{ name, when: TAKE_OPERANDS }] }], taps: handsOn ? [1] : [] };
}

/** Steps along the axes are the link's registers. Steps in beats are registers enabled by each beat. */
function irregularChannel(topology: Topology, stream: Stream, { fed, wanted }: Linking): Omit<Channel, 'computes'> {
  const { name, type, direction } = stream;
  const [port, { beats, stages }] = [signal(name, type), reachOf(topology.kernel, topology.mapping.project, stream)];
  const link = count(Math.max(0, stages - 1)).map((ahead) => ({
    name: `${name}_link`,
    when: moveStrobe(`link_${ahead}`, OPERAND_STAGE - ahead),
  }));
  // A PE that works no earlier than this one still shows its result for the beat before.
  const length = stages > 0 ? beats : beats - 1;
  // Registers that start each packet from a constant save a multiplexer between them and the cell.
  const restarts = length === beats && !stream.boundary ? STARTS : undefined;
  const waits = count(length).map(() => ({ name: `${name}_earlier`, when: FIRE, restarts }));
  const handed: Supply[] = [
    { from: wanted && isHeld(topology, stream) ? 'register' : port, through: [...link.reverse(), ...waits] },
    ...(beats > 0 && !restarts ? [{ from: beats === 1 ? 'first_init' : 'init', when: beats } as const] : []),
  ];
  const entering: Supply =
    direction === 'in' ? { from: port, through: [{ name: `${name}_taken`, when: TAKE_OPERANDS }] } : { from: 'init' };
  const supplies = fed === 'unless_first' ? [...handed, { ...entering, when: LEADS }] : fed ? handed : [entering];
  return wanted ? { supplies, register: { when: FIRE }, taps: [1] } : { supplies, taps: [] };
}

/** The PE of a projection. Operands are registered on the way in, and results on the way out. */
export function projectedVariant(
  topology: Topology,
  name: string,
  linkings: Dictionary<Linking>,
  tests: Dictionary<Beats>,
): Variant {
  const { kernel, mapping } = topology;
  const channelOf = (stream: Stream): Omit<Channel, 'computes'> => {
    const linking = own(linkings, stream.name);
    if (startedBy(kernel, stream)) return { supplies: [], taps: [] };
    if (linking && !linking.carried) return { supplies: [{ from: 'init' }], taps: [] };
    const isPreloaded = stream.direction === 'in' && isHeld(topology, stream);
    return linking && !isPreloaded ? irregularChannel(topology, stream, linking) : regularChannel(topology, stream);
  };
  const held = kernel.streams.filter((stream) => isHeld(topology, stream)).map((stream) => stream.name);
  return {
    kind: 'cell',
    name,
    about: `One cell of ${kernel.name}${held.length > 0 ? `, with ${held.join(' and ')} held` : ''}.`,
    kernel,
    channels: byName(kernel.streams, (stream) => ({ ...channelOf(stream), computes: stream.next !== undefined })),
    readings: byName(kernel.probes, (probe): Reading =>
      probe.relation
        ? { kind: 'beats', ...get(tests, probe.name) }
        : { kind: 'port', slope: own(probe.form.indices, mapping.project) },
    ),
    sumStages: mapping.slowSum?.cycles,
    stages: count(mapping.pipeline).map((before) => ({
      when: moveStrobe(`stage_${before + 1}`, OPERAND_STAGE + before + 1),
    })),
  };
}
