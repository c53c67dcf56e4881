import { bool, uint, type Type } from '../hdl/index.js';
import { channel, fieldsOf, type Channel, type Signal } from '../hdl/signals/index.js';

export const RESPONSES = { okay: 0, slaveError: 2, decodeError: 3 } as const;
/** No burst may cross a multiple of this many bytes. */
export const PAGE_BYTES = 4096;
export const ADDRESS = uint(32);

type Fields<K extends string> = Readonly<Record<K, Type>>;

export interface AxiLite {
  readonly aw: Channel<Fields<'addr' | 'prot'>>;
  readonly w: Channel<Fields<'data' | 'strb'>>;
  readonly b: Channel<Fields<'resp'>>;
  readonly ar: AxiLite['aw'];
  readonly r: Channel<Fields<'data' | 'resp'>>;
}

export interface Axi {
  readonly aw: Channel<Fields<'id' | 'addr' | 'len' | 'size' | 'burst' | 'lock' | 'cache' | 'prot' | 'qos'>>;
  readonly w: Channel<Fields<'data' | 'strb' | 'last'>>;
  readonly b: Channel<Fields<'id' | 'resp'>>;
  readonly ar: Axi['aw'];
  readonly r: Channel<Fields<'id' | 'data' | 'resp' | 'last'>>;
}

export const [LITE_PORT, MASTER_PORT] = ['s_axil', 'm_axi'];

/** A core's AXI4-Lite slave. */
export function axiLite(addressBits: number): AxiLite {
  const [address, data, resp] = [{ addr: uint(addressBits), prot: uint(3) }, uint(32), uint(2)];
  return {
    aw: channel(`${LITE_PORT}_aw`, address),
    w: channel(`${LITE_PORT}_w`, { data, strb: uint(4) }),
    b: channel(`${LITE_PORT}_b`, { resp }),
    ar: channel(`${LITE_PORT}_ar`, address),
    r: channel(`${LITE_PORT}_r`, { data, resp }),
  };
}

/** A core's AXI4 master, with words of so many bytes. */
export function axiMaster(bytes: number): Axi {
  const [id, data, resp] = [bool, uint(8 * bytes), uint(2)];
  const burst = { id, addr: ADDRESS, len: uint(8), size: uint(3), burst: uint(2) };
  const address = { ...burst, lock: bool, cache: uint(4), prot: uint(3), qos: uint(4) };
  return {
    aw: channel(`${MASTER_PORT}_aw`, address),
    w: channel(`${MASTER_PORT}_w`, { data, strb: uint(bytes), last: bool }),
    b: channel(`${MASTER_PORT}_b`, { id, resp }),
    ar: channel(`${MASTER_PORT}_ar`, address),
    r: channel(`${MASTER_PORT}_r`, { id, data, resp, last: bool }),
  };
}

export function channelsOf({ aw, w, b, ar, r }: Axi | AxiLite): Channel[] {
  return [aw, w, b, ar, r];
}

/** In the order in which a core declares them. */
export function busSignals(bus: Axi | AxiLite): Signal[] {
  return channelsOf(bus).flatMap((one) => [...fieldsOf(one), one.valid, one.ready]);
}
