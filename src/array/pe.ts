import { byName, get } from '../base/collections.js';
import { Part } from '../hdl/assemble.js';
import { constantNode, convertNode } from '../hdl/construct.js';
import type { Module } from '../hdl/module.js';
import type { Register } from '../hdl/parts.js';
import { select, Value } from '../hdl/value.js';
import type { Stream } from '../kernel/kernel.js';
import { isBroadcast, isHeld } from './floorplan.js';
import type { Floorplan } from './floorplan.js';
import { pipelined } from './pipeline.js';

/** What one stream adds to a PE: the value that the cell sees, and what becomes of the cell's result. */
interface Station {
  readonly seen: Value;
  close(next: Value | undefined): Value | undefined;
}

export function initOf({ type, init }: Stream): Value {
  return new Value(constantNode(type, init));
}

/** A PE's strobes have a colon in their keys, as no stream can. */
export const PE_STROBES = {
  takeOperands: ':take_operands',
  takeResults: ':take_results',
  load: ':load',
  fire: ':fire',
  first: ':first',
} as const;

/** The strobe of a PE's pipeline registers, from stage 1 on. */
export function pipelineStrobe(stage: number): string {
  return `:take_stage_${stage}`;
}

function station(m: Part, plan: Floorplan, stream: Stream): Station {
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

/** The kernel's cell between registers: operands are registered on the way in, and results on the way out. */
export function processingElement(plan: Floorplan, name: string): Module {
  const { kernel } = plan;
  const held = kernel.streams.filter((stream) => isHeld(plan, stream)).map((stream) => stream.name);
  const about = `One cell of ${kernel.name}${held.length > 0 ? `, with ${held.join(' and ')} held` : ''}.`;
  const m = new Part(name, { role: 'pe', about });
  const stations = byName(kernel.streams, (stream) => station(m, plan, stream));
  const cell = kernel.streams.flatMap(({ next }) => next ?? []);
  const stages = plan.mapping.pipeline;
  const arrivals = byName(kernel.streams, ({ direction }) => (direction === 'in' ? 0 : stages));
  const placed = pipelined(cell, {
    stages,
    net: (net) => ({ node: get(stations, net.name).seen.node, stage: get(arrivals, net.name) }),
    register: (label, node, stage) => {
      const register = m.register(`${label}_s${stage}`, node.type, { reset: 'none' });
      return register.set(new Value(node), { when: m.flag(pipelineStrobe(stage)) }).node;
    },
  });
  const outputs = kernel.streams.flatMap(({ name, type, next }): [string, Value][] => {
    // The mapping has proved that the result fits.
    const handedOn = get(stations, name).close(next && new Value(convertNode(placed(next), type)));
    return handedOn ? [[name, handedOn]] : [];
  });
  return m.finish(Object.fromEntries(outputs));
}
