// A circuit's bench has every port in each cycle, so it has the slave's too, with a model of its timing.
import { at, get, type Dictionary } from '../../base/index.js';
import { axiLite, channelsOf, RegisterModel, type AxiLite, type RegisterMap } from '../../bus/index.js';
import type { CycleModel, CycleProtocol } from '../../design/index.js';
import type { PortTypes } from '../../hdl/index.js';
import { channelPorts, type Channel, type Signal } from '../../hdl/signals/index.js';
import { registerTest, type Read, type Write } from './accesses.js';

function typesOf(signals: readonly Signal[]): PortTypes {
  return Object.fromEntries(signals.map(({ key, type }) => [key, type]));
}

function slaveModel(map: RegisterMap, { aw, w, b, ar, r }: AxiLite): CycleModel {
  const registers = new RegisterModel(map);
  let state = { isLive: false, takes: false, answers: false, shows: false, bresp: 0, read: { data: 0n, resp: 0 } };
  return (inputs) => {
    const [{ isLive, takes, answers, shows, bresp, read }, value] = [
      state,
      ({ key }: Signal): bigint => get(inputs, key),
    ];
    const [isHigh, isFree] = [(wire: Signal): boolean => value(wire) === 1n, isLive && !shows];
    const reads = isFree && isHigh(ar.valid);
    state = {
      isLive: true,
      takes: isHigh(aw.valid) && isHigh(w.valid) && !takes && !answers,
      answers: takes || (answers && !isHigh(b.ready)),
      shows: reads || (shows && !isHigh(r.ready)),
      read: reads ? registers.read(Number(value(ar.fields.addr))) : read,
      bresp: takes
        ? registers.write(Number(value(aw.fields.addr)), value(w.fields.data), Number(value(w.fields.strb)))
        : bresp,
    };
    const shown = [
      [aw.ready, takes],
      [w.ready, takes],
      [b.valid, answers],
      [b.fields.resp, bresp],
      [ar.ready, isFree],
      [r.valid, shows],
      [r.fields.data, read.data],
      [r.fields.resp, read.resp],
    ] as const;
    return Object.fromEntries(shown.map(([{ key }, level]) => [key, BigInt(level)]));
  };
}

/** The same circuit, with the test of its registers going round and round beside its own stimulus. */
export function withBusCycles(protocol: CycleProtocol): CycleProtocol {
  const { registers: map, ...plain } = protocol;
  if (!map) return protocol;
  const bus = axiLite(map.addressBits);
  const { aw, w, b, ar, r } = bus;
  const ports = channelPorts([b, r], [aw, w, ar]);
  const isOwn = ([key]: readonly [string, unknown]): boolean =>
    !channelsOf(bus).some(({ prefix }) => key.startsWith(prefix));
  const own = (values: Dictionary<bigint>): Dictionary<bigint> =>
    Object.fromEntries(Object.entries(values).filter(isOwn));
  return {
    ...plain,
    inputs: { ...plain.inputs, ...typesOf(ports.inputs) },
    outputs: { ...plain.outputs, ...typesOf(ports.outputs) },
    reference: () => {
      const [circuit, slave] = [plain.reference(), slaveModel(map, bus)];
      return (inputs) => ({ ...circuit(own(inputs)), ...slave(inputs) });
    },
    stimulus: (random) => {
      const source = plain.stimulus(random);
      const accesses = registerTest(map, random).flatMap(({ writes, reads }): (Write | Read)[] => [
        ...writes,
        ...reads,
      ]);
      let [next, offered] = [0, new Set<Channel>()];
      return (cycle, before) => {
        if ([...offered].some(({ ready }) => before?.[ready.key] === 1n)) [next, offered] = [next + 1, new Set()];
        const access = at(accesses, next % accesses.length);
        const isWrite = 'strobes' in access;
        for (const channel of isWrite ? [aw, w] : [ar]) if (random.chance(0.6)) offered.add(channel);
        return {
          ...source(cycle, before && own(before)),
          ...Object.fromEntries([aw, w, ar].map((channel) => [channel.valid.key, BigInt(offered.has(channel))])),
          [(isWrite ? aw : ar).fields.addr.key]: BigInt(access.address),
          ...(isWrite && { [w.fields.data.key]: access.data, [w.fields.strb.key]: BigInt(access.strobes) }),
        };
      };
    },
  };
}
