import type { Cell } from '../../array/floorplan.js';
import type { Relay } from '../../array/mesh.js';
import { at, cached, count, known } from '../../base/collections.js';
import { uint } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { FAULT_MAP } from '../fault-map.js';
import type { Fabric } from './fabric.js';

/** A run of columns takes a shared operand from the first healthy column of the run before, and so from no dead one. */
export function relayOf({ sums, array, columns, span }: Fabric): Relay {
  const cells = new Map(array.cells.map((cell) => [cell.site.join(), cell]));
  const chosen = new Map<string, Value>();
  return (m, stream, { site }, { entering, leaving }) => {
    const column = at(site, site.length - 1);
    if (stream.along !== sums.axis || column === 0) return undefined;
    const inColumn = (other: number): Cell => known(cells, site.with(-1, other).join());
    if (column % span > 0) return entering(inColumn(column - (column % span)));
    const name = `${stream.name}_to_${site.join('_')}`;
    return cached(chosen, name, () => {
      const dead = m.read(FAULT_MAP.shown, uint(columns));
      return count(span - 1)
        .map((step) => column - span + step)
        .reduceRight(
          (later, giver) => select(dead.bit(giver), later, leaving(inColumn(giver))),
          leaving(inColumn(column - 1)),
        )
        .named(name);
    });
  };
}
