import type { Source, SystolicArray } from '../../../array/index.js';
import { at, byName, cached, count } from '../../../base/index.js';
import type { Point, Stream } from '../../../kernel/index.js';
import { cellAt, entering, leaving, projectedArray, type Cell } from '../../../mapping/index.js';
import { faultMap } from '../../passes/fault-map.js';
import type { Fabric } from './fabric.js';

/** A group of columns takes a shared operand from the previous group's first healthy column. */
export function relayed({ sums, array: topology, columns, span }: Fabric): SystolicArray {
  const shared = topology.kernel.streams.filter(({ along }) => along === sums.axis);
  const chosen = new Map<string, Source>();
  const relay = (stream: Stream, site: Point): Source => {
    const first = at(site, site.length - 1) - (at(site, site.length - 1) % span);
    const inColumn = (column: number): Cell => cellAt(topology, site.with(-1, column));
    if (first === 0) return entering(topology, stream, inColumn(0));
    const name = `${stream.name}_to_${site.with(-1, first).join('_')}`;
    return cached(chosen, name, () =>
      count(span - 1).reduceRight<Source>(
        (later, step) => {
          const isDead = { kind: 'input', signal: faultMap(columns), bit: first - span + step } as const;
          return {
            kind: 'select',
            operands: [isDead, later, leaving(topology, stream, inColumn(isDead.bit))],
            ...(step === 0 && { name }),
          };
        },
        leaving(topology, stream, inColumn(first - 1)),
      ),
    );
  };
  const array = projectedArray(topology);
  const pes = array.pes.map((pe) => ({
    ...pe,
    inputs: { ...pe.inputs, ...byName(shared, (stream) => relay(stream, pe.site)) },
  }));
  // The design's own operations, so that the pictures mark the other columns as checks and spares.
  return { ...array, pes, operations: () => projectedArray(sums.array).operations() };
}
