import type { Monitor } from '../../array/alarms.js';
import { isBuilt } from '../../array/floorplan.js';
import type { Cell, Floorplan } from '../../array/floorplan.js';
import { hasOwnArithmetic } from '../../array/open-cell.js';
import type { OpenCell, Splice } from '../../array/open-cell.js';
import { oddStreams, processingElement, situationOf } from '../../array/pe.js';
import { Strobes } from '../../array/shell/strobes.js';
import { at, cached, count, get, known, mapValues } from '../../base/collections.js';
import { anyOf, LOW } from '../../hdl/logic.js';
import { select } from '../../hdl/value.js';
import type { Bit } from '../../hdl/value.js';
import { voteByBits } from '../verdict.js';
import { alarmsOf, differ } from './findings.js';
import type { Finding } from './findings.js';

/** Along one axis of a projection, the next PEs work a stage and two stages later, so a gap ahead of a beat frees them. */
interface Chain {
  readonly plan: Floorplan;
  /** The PEs that repeat each one: one, or two for a vote. */
  readonly helpers: number;
  /** The cell so many steps on, or back. */
  readonly beside: (cell: Cell, steps: number) => Cell | undefined;
}

/** The chain along the longest axis that meets Sha and Steiglitz's constraints, or the one that it breaks. */
export function chainOf(plan: Floorplan, helpers: number): Chain | string {
  const { axes, size, broadcast, pipeline } = plan.mapping;
  if (pipeline > 0)
    return 'its cells are pipelined, and a PE must repeat the whole of an operation in the cycle of one token';
  const long = axes.filter((axis) => get(size, axis) > helpers);
  if (long.length === 0)
    return `a PE needs ${helpers === 1 ? 'a neighbour' : 'two neighbours in a line'} to repeat it, and the array is too small`;
  const axis = long
    .filter((index) => index !== broadcast?.axis)
    .sort((left, right) => get(size, left) - get(size, right))
    .at(-1);
  if (axis === undefined) {
    return `its PEs along ${long.join()} all work in the same cycle, so a token would stop them all and leave none to repeat`;
  }
  const cells = new Map(plan.cells.filter((cell) => isBuilt(plan, cell)).map((cell) => [cell.site.join(), cell]));
  const place = axes.indexOf(axis);
  return { plan, helpers, beside: ({ site }, steps) => cells.get(site.with(place, at(site, place) + steps).join()) };
}

/** The PEs whose arithmetic is not all repeated: those at the chain's end, and those with some outside their cell. */
export function unrepeated({ plan, helpers, beside }: Chain): Cell[] {
  const [odd, kinds] = [oddStreams(plan), new Map<string, boolean>()];
  const keepsSome = (cell: Cell): boolean => {
    const situation = situationOf(plan, odd, cell);
    return cached(kinds, JSON.stringify(situation), () =>
      hasOwnArithmetic(processingElement(plan, 'pe', situation, true)),
    );
  };
  return plan.cells.filter(
    (cell) => isBuilt(plan, cell) && (count(helpers).some((step) => !beside(cell, step + 1)) || keepsSome(cell)),
  );
}

export function spliceInGaps({ plan, helpers, beside }: Chain, monitor: Monitor): Splice {
  return (m, opened) => {
    const strobes = new Strobes(m, plan);
    const views = new Map(opened.map((view) => [view.site.join(), view]));
    const viewOf = ({ site }: Cell): OpenCell => known(views, site.join());
    const isBusy = (cell: Cell): Bit => strobes.cell('busy', cell);
    const within = (cell: Cell, way: number): Cell[] => {
      const found = count(helpers).map((step) => beside(cell, way * (step + 1)));
      return found
        .slice(0, found.includes(undefined) ? found.indexOf(undefined) : undefined)
        .flatMap((other) => other ?? []);
    };

    const findings = plan.cells
      .filter((cell) => isBuilt(plan, cell))
      .map((cell): Finding => {
        const view = viewOf(cell);
        // An idle PE works for the nearest busy one before it.
        const operands = [cell, ...within(cell, -1)]
          .map((source) => ({ source, values: viewOf(source).own }))
          .reduceRight((farther, { source, values }) => ({
            source,
            values: mapValues(values, (value, net) => select(isBusy(source), value, get(farther.values, net))),
          })).values;
        const [first, second] = within(cell, 1);
        const isRepeated = first ? isBusy(cell).and(isBusy(first).not()) : LOW;
        const mismatch = first ? differ(view.raw, viewOf(first).raw) : LOW;
        if (!first || !second) {
          view.close(operands, view.raw);
          return { fixed: LOW, failed: isRepeated.and(mismatch) };
        }
        const isVoted = isRepeated.and(isBusy(second).not()).named('voted');
        const votes = mapValues(view.raw, (_, stream) =>
          voteByBits([cell, first, second].map((voter) => get(viewOf(voter).raw, stream))),
        );
        view.close(
          operands,
          mapValues(votes, ({ value }, stream) => select(isVoted, value, get(view.raw, stream))),
        );
        const any = (kind: keyof Finding): Bit => anyOf(Object.values(votes).map((vote) => vote[kind]));
        return { fixed: isVoted.and(any('fixed')), failed: isRepeated.and(select(isVoted, any('failed'), mismatch)) };
      });
    return alarmsOf(m, findings, helpers > 1, monitor);
  };
}
