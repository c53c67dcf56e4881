import { bitsFor, bool, uint, type Type } from '../../../hdl/index.js';
import { bundle, innerStream, signal, status } from '../../../hdl/signals/index.js';
import type { AxiStream, Bundle, Signal, StatusPort } from '../../../hdl/signals/index.js';
import type { Stream } from '../../../kernel/index.js';
import { axisOf, streamedLayout, streamNamed, type StreamLayout } from '../../../shell/index.js';
import { canDegrade, type Fabric, type Log } from './fabric.js';

export const DEGRADED_PORT: StatusPort = { key: 'degraded', use: 'state' };
export const DEGRADED = status(DEGRADED_PORT, bool);

export const REPAIR = bundle('repair', {
  /** Flushes every beat in flight. */
  flush: bool,
  /** Each job runs in the next slot. */
  rotated: bool,
  /** The beat at the commit point has failed its check; is offered to the consumer; or waits for its second pass. */
  wrong: bool,
  offers: bool,
  stashes: bool,
  /** It is kept, to be compared with a rotated run. */
  witnesses: bool,
});

/** Counts the results of a pass. */
export function beatType({ block }: Fabric): Type {
  return uint(Math.max(1, bitsFor(block)));
}

/** For the beat at the commit point: its position in the pass, each half's parity, and two bits for each job. */
export function beatWires(fabric: Fabric): Bundle<Record<'beat' | 'parities' | 'poisoned' | 'differs', Type>> {
  const jobs = uint(fabric.jobs);
  return bundle('result', {
    beat: beatType(fabric),
    parities: uint(canDegrade(fabric) ? 2 : 1),
    poisoned: jobs,
    differs: jobs,
  });
}

type LogWires = Record<'writes' | 'reads' | 'advances' | 'upper', Type<1>> & Record<'write_at' | 'read_at', Type>;

export function logWires({ name, depth }: Log): Bundle<LogWires> {
  const address = uint(bitsFor(depth));
  return bundle(name, { writes: bool, write_at: address, reads: bool, read_at: address, advances: bool, upper: bool });
}

/** A port of the array, behind the logs. */
export function arrayPort(
  { shell }: Fabric,
  { name }: Pick<Stream, 'name'>,
): { readonly port: StreamLayout } & AxiStream {
  const port = streamNamed(streamedLayout(shell), name);
  return { port, ...innerStream(axisOf(port)) };
}

/** One job's result at the commit point, for one row of an output's lanes. */
export function resultWire({ name, type }: Stream, row: number, job: number): Signal {
  return signal(`${name}:row_${row}_job_${job}`, type);
}

export function routeWire({ columns }: Fabric, level: number): Signal {
  return signal(`route_${level}`, uint(columns - 2 ** level));
}
