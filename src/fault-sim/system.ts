// A memory and a processor at the nets of a netlist, as sim/fault-sim/system.h takes them.
import { get } from '../base/index.js';
import { axiLite, axiMaster, IRQ } from '../bus/index.js';
import { MEMORY_BASE, type PlayedSystem } from '../emit/index.js';
import type { Net, Netlist } from '../netlist/index.js';
import type { Words } from './words.js';

export interface System extends PlayedSystem {
  /** The nets of its ports, in the order of the two enums in that file. */
  readonly inputs: readonly (readonly Net[])[];
  readonly outputs: readonly (readonly Net[])[];
}

export function systemAt({ ports }: Netlist, played: PlayedSystem): System {
  const [master, lite] = [axiMaster(played.busBytes), axiLite(played.addressBits)];
  const netsOf = (wires: readonly { readonly key: string }[]): Net[] => wires.flatMap(({ key }) => get(ports, key));
  const [ar, aw] = [master.ar, master.aw].map(({ fields: { addr, len, burst, size, prot, cache, lock, id } }) => [
    addr,
    len,
    burst,
    size,
    prot,
    cache,
    lock,
    id,
  ]);
  const [r, w] = [master.r.fields, master.w.fields];
  const inputs = [
    [
      master.ar.ready,
      master.aw.ready,
      master.w.ready,
      master.r.valid,
      r.last,
      master.b.valid,
      r.resp,
      master.b.fields.resp,
    ],
    [lite.ar.valid, lite.w.valid, lite.aw.valid, lite.b.ready, lite.r.ready, lite.w.fields.strb],
    ...[[lite.aw.fields.addr], [lite.ar.fields.addr], [lite.w.fields.data], [r.data]],
  ];
  const handshakes = [
    ...[master.ar.valid, master.aw.valid, master.w.valid, master.r.ready, master.b.ready],
    ...[lite.ar.ready, lite.w.ready, lite.aw.ready, lite.b.valid, lite.r.valid, IRQ],
  ];
  const outputs = [
    handshakes,
    ar ?? [],
    aw ?? [],
    [w.strb, w.last],
    [w.data],
    [lite.b.fields.resp],
    [lite.r.fields.data, lite.r.fields.resp],
  ];
  return { ...played, inputs: inputs.map(netsOf), outputs: outputs.map(netsOf) };
}

export function writeSystem(out: Words, { inputs, outputs, busBytes, settings, steps, entries }: System): void {
  for (const ports of [inputs, outputs]) out.list(ports, (nets) => out.numbers(nets));
  out.word(MEMORY_BASE).word(busBytes).numbers(settings).numbers(steps.flat());
  out.list(entries, ({ isReadable, writable, expected, start }) =>
    out
      .word(isReadable)
      .word(writable)
      .numbers([...expected])
      .numbers([...start]),
  );
}
