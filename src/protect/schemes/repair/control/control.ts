import type { Module } from '../../../../hdl/index.js';
import { Part, type Monitor } from '../../../../hdl/signals/index.js';
import type { Fabric } from '../fabric.js';
import { entry } from './entry.js';
import { exit } from './exit.js';
import { issue } from './issue.js';
import { recovery } from './recovery.js';
import { Ring } from './ring.js';

/** Every handshake, pointer and decision around the array, and no data, so that it is cheap to run in lockstep. */
export function supervisor(fabric: Fabric, monitor: Monitor): Module {
  const about = 'Logs the inputs, lets out checked results, and retries, locates and replays after a failed check.';
  const m = new Part('supervisor', about, 'control');
  const rings = [new Ring(m, fabric.paced), fabric.held && new Ring(m, fabric.held)] as const;
  const mode = recovery(m, fabric, monitor);
  const door = entry(m, fabric, ...rings);
  issue(m, fabric, door, rings, mode);
  const leaving = exit(m, fabric, door, rings, mode);
  mode.close(leaving, rings[0].base.eq(rings[0].tail));
  return m.finish();
}
