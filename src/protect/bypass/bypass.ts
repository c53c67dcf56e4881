import { count } from '../../base/collections.js';
import { parameter } from '../../base/parameters.js';
import { plural } from '../../base/words.js';
import { FAULT_MAP, LOADING, withKeeper } from '../fault-map.js';
import { defineScheme } from '../scheme.js';
import { shiftsFor } from './line.js';
import { streamedLine } from './streamed.js';
import { timedLine } from './timed.js';

export const bypass = defineScheme({
  name: 'bypass',
  about: 'Spare cells in a linear array. A fault map or self-test replaces a cell by one register on each channel.',
  parameters: { spares: parameter.integer({ min: 1, max: 16, default: 1, about: 'Spare cells' }) },
  layer: 'places',
  selects: { dataflow: 'linear' },
  apply: ({ plan, timetable }, { spares }, soFar) => {
    if (soFar) return { refusal: 'it builds a line of its own, which only duplicate and tmr can then protect' };
    const line = timetable ? timedLine(timetable, spares) : plan && streamedLine(plan, spares);
    if (typeof line !== 'object')
      return { refusal: line ?? 'it is no uniform recurrence, so it has no line of like cells' };
    const { blueprint, needed } = line;
    const units = count(needed + spares).map((cell) => [[cell]]);
    const note =
      `It has ${plural(units.length, 'cell')}, and uses the first ${needed} whose bits of fault_map are low. ` +
      'With too few of those, error rises.';
    return {
      blueprint: {
        ...blueprint,
        engine: () =>
          withKeeper(blueprint, blueprint.engine(), units.length, (map) => shiftsFor({ needed, spares }, map)),
        reserve: { units, needed, intervalWithout: ({ length }) => (length <= spares ? 0 : undefined) },
        legends: { [FAULT_MAP.shown]: units },
        notes: [note, LOADING],
      },
    };
  },
});
