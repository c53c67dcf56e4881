import { at, get } from '../../../base/index.js';
import { constant, incremented, ringCounter, select, stored } from '../../../hdl/index.js';
import type { Bit, Module, Value } from '../../../hdl/index.js';
import { keptType, numberType } from '../../../kernel/index.js';
import { bandsOf, ColumnPart, EDGES, START, timeInLine, type Bands } from '../../../mapping/index.js';
import { entriesAt } from './input-store.js';
import type { Launch } from './launcher.js';
import type { SlotShell } from './shell.js';

/** Holds the columns that a band leaves for the next. In the first band it passes on the `fresh` ones from the inputs. */
function fifo(shell: SlotShell, { inner, width }: Bands, tags: Readonly<Record<'waits' | 'returns', Bit>>): Module {
  const { plan } = shell;
  const m = new ColumnPart(plan, 'fifo', 'Keeps the rest of the matrix from one band to the next.', 'skew');
  const [kept, depth] = [keptType(plan.kernel), Math.max(2, (plan.columns - width) * plan.rows)];
  const due = (tag: Bit, time: number): Bit => shell.window(time).and(shell.holds(tag, time));
  const pointer = (name: string, moves: Bit): Value => shell.send(m, ringCounter(shell.pointers, name, depth, moves));

  const writes = due(tags.waits, timeInLine(plan, inner)).named('fifo_writes');
  const word = m.words.encoded('entry', m.input('entry', plan.link).wrap(kept));
  const memory = m.memory('entries', word.type, depth);
  memory.write(pointer('fifo_tail', writes), word, { when: shell.send(m, writes) });
  const read = stored(m, 'read', memory.read(pointer('fifo_head', due(tags.returns, START - 1))));
  const returns = shell.send(m, due(tags.returns, START).named('fifo_returns'));
  return m.finish({
    entry: select(
      returns,
      m.words.decoded('entry', read, kept, () => returns),
      m.input('fresh', plan.link),
    ),
  });
}

/** One column in each slot, band by band. */
export const launchColumns: Launch = (shell, isReady) => {
  const { plan, steps: layout, sequencer } = shell;
  const [{ steps, columns }, bands] = [plan, bandsOf(plan)];
  const { width, firsts, leastSlots } = bands;
  const [lastFirst, state] = [
    firsts.at(-1) ?? 0,
    shell.m.group("The next column: its band's first step, and its place in that band."),
  ];
  const band = firsts.length > 1 ? state.register('band_start', numberType(lastFirst)) : undefined;
  const first = band ?? constant(0, numberType(1));
  const place = state.register('place', numberType(Math.max(columns, band ? leastSlots : 0)));

  const [number, isLastBand, isFirstBand] = [first.add(place), first.eq(lastFirst), first.eq(0)];
  const [isReal, endsColumns] = [number.lt(columns), number.ge(columns - 1)];
  const starts = isFirstBand.and(place.eq(0)).named('starts');
  const launches = sequencer.wraps.and(starts.not().or(isReady)).named('launches');
  const endsBand = endsColumns.and(isLastBand.or(place.ge(leastSlots - 1))).named('ends_band');
  place.set(select(endsBand, 0, incremented(place)), { when: launches });
  band?.set(select(isLastBand, 0, band.add(width).wrap(band.type)), { when: launches.and(endsBand) });

  const bandSteps = select(isLastBand, steps - lastFirst, width);
  const [column, trails] = [number.wrap(numberType(columns)).named('column'), isReal.and(place.ge(bandSteps))];
  // The steps that the line applies to the column, in its last PEs.
  const reach = place.min(bandSteps).wrap(numberType(width)).named('reach');
  const tags = {
    // A slot that only lets the line drain has no column.
    real: isReal.named('real'),
    leads: place.lt(bandSteps).named('leads'),
    loads: isReal.and(place.le(bandSteps)).named('loads'),
    // It comes from the inputs or the FIFO; and if it does not lead, it goes to the outputs or the FIFO.
    fresh: isReal.and(isFirstBand).named('fresh'),
    returns: isReal.and(isFirstBand.not()).named('returns'),
    finishes: trails.and(isLastBand).named('finishes'),
    waits: trails.and(isLastBand.not()).named('waits'),
  };
  const entrance = { time: START, passes: tags.fresh, column };

  return {
    launches,
    starts,
    endsInputs: isFirstBand.and(number.eq(columns - 1)).named('ends_inputs'),
    ends: isLastBand.and(endsColumns).named('ends'),
    entrance: () => entrance,
    exit: (which) => ({ time: layout.exitTime(which), passes: which < steps ? tags.leads : tags.finishes, column }),
    ranks: { time: layout.ranksTime, passes: tags.leads, column },
    holds: (condition, site, time) => {
      if (condition !== 'works') return shell.holds(tags[condition], time);
      const isReached = shell.tag(reach, time).ge(bands.inner - at(site, 0));
      return shell.holds(tags.real, time).and(isReached).named('works');
    },
    step: (_, time) => shell.tag(column, time),
    edges: () => {
      const m = new ColumnPart(plan, 'edges', 'Brings each column to the first PE.');
      const fresh = entriesAt(m, shell, entrance);
      if (!band) m.drive(EDGES.entering(plan, 0), fresh);
      else {
        const loop = m
          .instance('fifo', fifo(shell, bands, tags))
          .link({ entry: m.read(EDGES.leaving(plan, 0)), fresh });
        m.drive(EDGES.entering(plan, 0), get(loop.linkAll((port) => m.read(port)).outputs, 'entry'));
        m.forward();
      }
      return m.finish();
    },
  };
};
