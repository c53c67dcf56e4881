import { requireOptions, UsageError } from '../../base/index.js';
import {
  checkedMap,
  FAULT_MAP_FORMAT,
  faultMapText,
  largestFit,
  readFaultMap,
  remapAround,
  requireSize,
} from '../../planning/index.js';
import type { FaultMap, Place, Remapping, Size } from '../../planning/index.js';
import { buildCommand, writeStamped } from './output.js';

export interface RemapPlanningOptions {
  /** The file of a fault map. */
  readonly map?: string;
  /** In place of `map`: the host's size. */
  readonly host?: Size;
  /** These add to the faults of `map`. */
  readonly faulty?: readonly Place[];
  /** The array, by default a row and a column less than the host. */
  readonly size?: Size;
  /** Where to write the fault map. */
  readonly out?: string;
}

export interface RemapPlanning {
  readonly format: 'systolith-remapping';
  readonly version: 1;
  readonly map: FaultMap;
  readonly wanted: Size;
  readonly fits: boolean;
  /** Of the wanted array, or else of the largest that fits. Null if no cell works. */
  readonly remapping: Remapping | null;
  readonly written?: string;
  /** What builds the remapping; absent until a file holds the whole map. */
  readonly command?: string;
}

function mapOf({ map, host, faulty = [] }: RemapPlanningOptions): FaultMap {
  if (map !== undefined && host === undefined) {
    const known = readFaultMap(map);
    return checkedMap({ ...known, faulty: [...known.faulty, ...faulty] });
  }
  if (host !== undefined && map === undefined) return checkedMap({ size: host, faulty });
  throw new UsageError('give either --map FILE, or the host and its faults, such as --host 9x9 --faulty 1,2 3,4.');
}

/** Places an array on the working cells of a host. */
export async function remapPlanning(options: RemapPlanningOptions): Promise<RemapPlanning> {
  requireOptions(options, ['map', 'host', 'faulty', 'size', 'out'], 'plan remap');
  const [map, { out }] = [mapOf(options), options];
  const [rows, columns] = map.size;
  const wanted = requireSize(options.size ?? [Math.max(1, rows - 1), Math.max(1, columns - 1)], 'the array', Infinity);
  const size = largestFit(map, wanted);
  const remapping = (size && remapAround(map, size)) ?? null;
  if (out !== undefined) await writeStamped(out, FAULT_MAP_FORMAT, faultMapText(map));
  const file = out ?? (options.faulty?.length ? undefined : options.map);
  return {
    format: 'systolith-remapping',
    version: 1,
    map,
    wanted,
    fits: size?.join() === wanted.join(),
    remapping,
    written: out,
    command: size && file && buildCommand([`rows=${size[0]}`, `cols=${size[1]}`], 'remap', `map=${file}`),
  };
}
