// A core's ports in the groups that a vendor's block editor connects at once.
import { at, groupBy } from '../base/index.js';
import { IRQ, LITE_PORT, MASTER_PORT } from '../bus/index.js';
import { declaredPorts } from '../hdl/index.js';
import type { Core } from './core.js';

/** The kinds have Platform Designer's names. */
interface Interface {
  readonly name: string;
  readonly kind: 'axi4' | 'axi4lite' | 'axi4stream' | 'interrupt' | 'conduit';
  readonly isMaster: boolean;
}

function busesOf({ blueprint: { protocol }, registers }: Core): Interface[] {
  const streams = protocol.kind === 'streams' ? protocol.layout.streams : [];
  return [
    ...streams.map(({ port, direction }): Interface => ({
      name: port,
      kind: 'axi4stream',
      isMaster: direction === 'out',
    })),
    ...(protocol.kind === 'memory' ? [{ name: MASTER_PORT, kind: 'axi4', isMaster: true } as const] : []),
    ...(registers ? [{ name: LITE_PORT, kind: 'axi4lite', isMaster: false } as const] : []),
  ];
}

/** Every port but the clock and the reset. One that is on no bus is an interface by itself. */
export function interfaceViews(core: Core): object[] {
  const [{ top, blueprint, registers }, buses] = [core, busesOf(core)];
  const ports = declaredPorts(top)
    .filter(({ name }) => name !== top.clock && name !== top.reset)
    .map(({ name, direction, type: { width } }) => {
      const cut = name.lastIndexOf('_');
      const bus = buses.find((one) => one.name === name.slice(0, cut));
      const kind = registers && name === IRQ.key ? 'interrupt' : 'conduit';
      const owner: Interface = bus ?? { name, kind, isMaster: false };
      return {
        owner,
        name,
        width,
        role: bus ? name.slice(cut + 1) : name,
        way: direction === 'in' ? 'Input' : 'Output',
      };
    });
  return [...groupBy(ports, ({ owner }) => owner.name).values()].map((members) => {
    const { owner } = at(members, 0);
    const bursts = blueprint.protocol.kind === 'memory' && owner.kind === 'axi4' ? blueprint.protocol.outstanding : 0;
    return { ...owner, isBus: buses.includes(owner), isInterrupt: owner.kind === 'interrupt', bursts, ports: members };
  });
}
