import { at, known } from '../base/collections.js';
import { parameter } from '../base/parameters.js';
import { plural } from '../base/words.js';
import type { Module } from '../hdl/module.js';
import { aroundCells } from '../hdl/patch.js';
import type { Point } from '../kernel/domain.js';
import { readFaultMap, sizeText } from '../planning/fault-map.js';
import type { Place, Size } from '../planning/fault-map.js';
import { remapAround } from '../planning/remapping.js';
import { built, hasStreams } from './cells.js';
import { defineScheme } from './scheme.js';

/** A line is one row. */
function placeOf(site: Point): Place {
  return site.length === 1 ? [0, at(site, 0)] : [at(site, 0), at(site, 1)];
}

export const remap = defineScheme({
  name: 'remap',
  about: 'Builds the array on the working cells of a larger host, and names each PE for the cell that it is on.',
  layer: 'places',
  parameters: { map: parameter.text({ about: 'A fault map, as plan remap reads it; by default the host is sound' }) },
  suits: hasStreams,
  apply: (plain, { map: file }, guarantee) => {
    const found = plain.reserve ? 'it has spares already' : built(plain);
    if (typeof found === 'string') return { refusal: found };
    const { blueprint, cells } = found;
    if (cells.some(({ site }) => site.length > 2)) return { refusal: 'it has several PEs at one site' };
    const extent = (axis: 0 | 1): number =>
      cells.reduce((most, { site }) => Math.max(most, placeOf(site)[axis] + 1), 0);
    const size: Size = [extent(0), extent(1)];
    const map = file === undefined ? { size, faulty: [] } : readFaultMap(file);
    const host = `a host of ${sizeText(map.size)} with ${plural(map.faulty.length, 'faulty cell')}`;
    const remapping = remapAround(map, size);
    if (!remapping) return { refusal: `with any check columns it is ${sizeText(size)}, which does not fit ${host}` };

    const moves = cells.map(({ site }) => ({
      site,
      host: at(at(remapping.places, placeOf(site)[0]), placeOf(site)[1]),
    }));
    const hosts = new Map(moves.map((move) => [move.site.join(), move.host]));
    const hostOf = (site: Point): Point => known(hosts, site.join());
    const engine = (): Module => aroundCells(found.engine, (patch, own) => patch.move(own, hostOf));
    const note = `Its PEs are named for their cells on ${host}. The longest link spans ${plural(remapping.longestLink, 'cell')}.`;
    const left = guarantee?.except?.length
      ? ' The PEs that the guarantee leaves out are given by their old places.'
      : '';
    return {
      guarantee: guarantee && { ...guarantee, except: guarantee.except?.map(hostOf) },
      blueprint: { ...blueprint, engine, moves, notes: [...(blueprint.notes ?? []), note + left] },
    };
  },
});
