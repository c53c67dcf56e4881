import { byName, count, get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { Part } from '../hdl/assemble.js';
import { convertNode } from '../hdl/construct.js';
import type { Module } from '../hdl/module.js';
import type { Register } from '../hdl/parts.js';
import { select, Value } from '../hdl/value.js';
import type { Stream } from '../kernel/kernel.js';
import { oddityOf } from '../kernel/regularity.js';
import { carries, isBroadcast, isHeld, neighbour } from './floorplan.js';
import type { Cell, Floorplan } from './floorplan.js';
import { reachOf } from './mapping.js';
import { openCell } from './open-cell.js';
import { initOf, linkStrobe, PE_STROBES, pipelineStrobe } from './pe-ports.js';
import { pipelined } from './pipeline.js';
import { beatsOfTest, Position } from './position.js';
import type { Beats } from './position.js';

/** How a stream meets one PE. */
interface Meeting {
  readonly carried: boolean;
  /** Whether a PE gives it to this one, and whether anything takes it from this one. */
  readonly fed: boolean | 'unless_first';
  readonly wanted: boolean;
}

/** All in which the PEs of one array differ. In a regular kernel that is nothing. */
interface Situation {
  readonly meetings: Dictionary<Meeting>;
  readonly tests: Dictionary<Beats>;
}

export function situationOf(plan: Floorplan, odd: readonly Stream[], cell: Cell): Situation {
  const meetingOf = (stream: Stream): Meeting => {
    const isLinked = (way: 1 | -1): boolean => isHeld(plan, stream) || neighbour(plan, stream, cell, way) !== undefined;
    return {
      carried: carries(plan, stream, cell),
      fed: isLinked(-1),
      wanted: stream.direction === 'out' || isLinked(1),
    };
  };
  const tests = plan.kernel.probes.flatMap((probe) => {
    const beats = probe.relation && beatsOfTest(plan, probe, cell);
    return beats ? [[probe.name, beats] as const] : [];
  });
  return { meetings: byName(odd, meetingOf), tests: Object.fromEntries(tests) };
}

/** The streams whose hardware depends on where the PE is. */
export function oddStreams({ kernel }: Floorplan): Stream[] {
  return kernel.streams.filter((stream) => oddityOf(kernel, stream) !== undefined);
}

/** What one stream adds to a PE: the value that the cell sees, and what becomes of the cell's result. */
interface Station {
  readonly seen: Value;
  close(next: Value | undefined): Value | undefined;
}

function plainStation(m: Part, plan: Floorplan, stream: Stream): Station {
  const { name, type, direction, along } = stream;
  const register: Register = m.register(name, type, { reset: 'none' });
  const strobe = (key: keyof typeof PE_STROBES): Value<1> => m.flag(PE_STROBES[key]);
  const held = isHeld(plan, stream);
  if (direction === 'out') {
    const passed = (): Value => (along === undefined ? initOf(stream) : m.read(name, type));
    return {
      seen: held ? select(strobe('first'), initOf(stream), register).named(`${name}_so_far`) : passed(),
      close: (next = register) => register.set(next, { when: strobe(held ? 'fire' : 'takeResults') }),
    };
  }
  const arriving = m.read(name, type);
  if (!held) {
    register.set(arriving, { when: strobe('takeOperands') });
    const handsOn = along !== undefined && !isBroadcast(plan, stream);
    return { seen: register, close: (next = register) => (handsOn ? next : undefined) };
  }
  const load = strobe('load');
  const close = (next: Value | undefined): undefined => {
    if (next) register.set(select(load, arriving, next), { when: load.or(strobe('fire')) });
    else register.set(arriving, { when: load });
  };
  return { seen: register, close };
}

/** A dependence's steps along the axes are registers of the link. Its steps in beats are registers that wait for those. */
function linkedStation(
  m: Part,
  plan: Floorplan,
  stream: Stream,
  { fed, wanted }: Meeting,
  position: Position,
): Station {
  const { name, type, direction } = stream;
  const { beats, stages } = reachOf(plan.kernel, plan.mapping.project, stream);
  const register = (label: string): Register => m.register(label, type, { reset: 'none' });
  const stored = (label: string, value: Value, strobe: string): Value =>
    register(label).set(value, { when: m.flag(strobe) });
  const result = wanted ? register(name) : undefined;

  const handed = (): Value => {
    const arriving = result && isHeld(plan, stream) ? result : m.read(name, type);
    const linked = count(Math.max(0, stages - 1)).reduceRight(
      (value, ahead) => stored(`${name}_link`, value, linkStrobe(ahead)),
      arriving,
    );
    // A PE that works no earlier than this one still shows its result for the beat before.
    const waits = count(stages > 0 ? beats : beats - 1);
    const earlier = waits.reduce((value) => stored(`${name}_earlier`, value, PE_STROBES.fire), linked);
    return beats === 0
      ? earlier
      : select(position.within(beats), position.boundary(stream, beats === 1), earlier).named(`${name}_seen`);
  };
  const entering = (): Value =>
    direction === 'in'
      ? stored(`${name}_taken`, m.read(name, type), PE_STROBES.takeOperands)
      : position.boundary(stream);
  const either = (): Value => select(m.flag(PE_STROBES.leads), entering(), handed());
  const seen = fed === 'unless_first' ? either() : fed ? handed() : entering();
  return { seen, close: (next = seen) => result?.set(next, { when: m.flag(PE_STROBES.fire) }) };
}

function station(m: Part, plan: Floorplan, stream: Stream, meeting: Meeting | undefined, position: Position): Station {
  if (meeting && !meeting.carried) return { seen: position.boundary(stream), close: () => undefined };
  const isPreloaded = stream.direction === 'in' && isHeld(plan, stream);
  return meeting && !isPreloaded ? linkedStation(m, plan, stream, meeting, position) : plainStation(m, plan, stream);
}

function pipelinedCell(
  m: Part,
  { kernel, mapping }: Floorplan,
  read: (net: string) => Value,
): (stream: Stream) => Value {
  const stages = mapping.pipeline;
  const arrivals = byName(kernel.streams, ({ direction }) => (direction === 'in' ? 0 : stages));
  const placed = pipelined(
    kernel.streams.flatMap(({ next }) => next ?? []),
    {
      stages,
      net: ({ name }) => ({ node: read(name).node, stage: own(arrivals, name) ?? 0 }),
      register: (label, node, stage) => {
        const register = m.register(`${label}_s${stage}`, node.type, { reset: 'none' });
        return register.set(new Value(node), { when: m.flag(pipelineStrobe(stage)) }).node;
      },
    },
  );
  // The mapping has proved that the result fits.
  return ({ name, type, next }) => (next ? new Value(convertNode(placed(next), type)) : read(name));
}

/** The kernel's cell between registers: operands are registered on the way in, and results on the way out. */
export function processingElement(
  plan: Floorplan,
  name: string,
  { meetings, tests }: Situation,
  isOpen: boolean = false,
): Module {
  const { kernel } = plan;
  const held = kernel.streams.filter((stream) => isHeld(plan, stream)).map((stream) => stream.name);
  const about = `One cell of ${kernel.name}${held.length > 0 ? `, with ${held.join(' and ')} held` : ''}.`;
  const m = new Part(name, { role: 'pe', about });
  const position = new Position(m, plan, tests);
  const stations = byName(kernel.streams, (stream) => station(m, plan, stream, own(meetings, stream.name), position));
  const read = (net: string): Value => own(stations, net)?.seen ?? position.read(net);
  const { ports, resultOf } = isOpen
    ? openCell(m, kernel, read)
    : { ports: {}, resultOf: pipelinedCell(m, plan, read) };
  const outputs = kernel.streams.flatMap((stream): [string, Value][] => {
    const handedOn = get(stations, stream.name).close(stream.next && resultOf(stream));
    return handedOn ? [[stream.name, handedOn]] : [];
  });
  return m.finish({ ...Object.fromEntries(outputs), ...ports });
}
