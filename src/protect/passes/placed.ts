import { firstDifference } from '../../base/index.js';
import { refined, SPARES, worksInJobs, type Refusal, type StreamBlueprint } from '../../design/index.js';
import { cellsUnder, type Module, type Placed } from '../../hdl/index.js';

/** A finished engine, for a scheme that acts on its PEs whatever they compute. */
export interface Built {
  readonly blueprint: StreamBlueprint;
  readonly engine: Module;
  /** Row by row. */
  readonly cells: readonly Placed[];
}

export function built(blueprint: StreamBlueprint): Built | Refusal {
  const engine = blueprint.engine();
  const cells = cellsUnder(engine).toSorted((left, right) => firstDifference(left.site, right.site));
  const isShared = new Set(cells.map(({ site }) => site.join())).size < cells.length;
  return isShared
    ? 'it takes each PE as one whole, and the other scheme has cut them into parts'
    : { blueprint, engine, cells };
}

/** A design that works in jobs, and whose PEs are where its mapping has put them. */
export const hasNoSpares = refined(worksInJobs, (blueprint) =>
  SPARES.in(blueprint) ? 'it has spares already' : blueprint,
);
