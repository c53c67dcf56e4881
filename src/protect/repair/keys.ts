import type { StreamLayout } from '../../array/layout.js';
import type { Stream } from '../../kernel/kernel.js';
import { innerKey } from '../inner-key.js';
import type { Log } from './fabric.js';

// The keys by which the parts of a repairing core are joined.

export function innerSignal({ port }: StreamLayout, signal: string): string {
  return innerKey(`${port}_${signal}`);
}

export function logKey(
  { name }: Log,
  signal: 'writes' | 'write_address' | 'reads' | 'read_address' | 'advances' | 'upper',
): string {
  return `${name}:${signal}`;
}

/** One job's result at the commit point, for one row of an output's lanes. */
export function resultKey({ name }: Stream, row: number, job: number): string {
  return `${name}:row_${row}_job_${job}`;
}

export const FLUSH = 'flush';
