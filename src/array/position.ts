import { byName, cached, get, type Dictionary } from '../base/index.js';
import { bitsFor, bool, constant, HIGH, LOW, select, uint, type Bit, type Value } from '../hdl/index.js';
import type { Part } from '../hdl/signals/index.js';
import { probeLabel, type Probe } from '../kernel/index.js';
import { beatStrobe } from './request.js';
import { probePort, type Beats, type CellVariant } from './variant.js';

const [FIRE, FIRST, LAST] = [beatStrobe('fire'), beatStrobe('first'), beatStrobe('last')];

/** What a PE knows of the point that it is at: from the control, from marks that travel with the beats, or by counting. */
export class Position {
  readonly #known = new Map<string | number, Value>();
  readonly #probes: Dictionary<Probe>;

  constructor(
    private readonly m: Part,
    private readonly variant: CellVariant,
  ) {
    this.#probes = byName(variant.kernel.probes, (probe) => probe);
  }

  /** Whether fewer than `beats` of the packet have gone by. */
  within(beats: number): Bit {
    const { m } = this;
    if (beats <= 1) return beats === 0 ? LOW : m.read(FIRST);
    return cached(this.#known, beats, () => {
      const counter = m.register('beats', uint(bitsFor(beats + 1)), { reset: 'none' });
      const gone = select(this.within(1), 0, counter).named('beats_gone');
      const isWithin = gone.lt(beats).named(`within_${beats}`);
      counter.set(gone.add(isWithin).wrap(counter.type), { when: m.read(FIRE) });
      return isWithin;
    }) as Bit;
  }

  /** A probe's value. With `atStart` the beat is known to be the first, which saves a counter. */
  read(name: string, atStart: boolean = false): Value {
    const [{ m }, probe, reading] = [this, get(this.#probes, name), get(this.variant.readings, name)];
    if (reading.kind === 'constant') return constant(reading.value, probe.type);
    if (reading.kind === 'beats') return this.#test(reading, atStart);
    const [start, { slope }] = [m.read(probePort(probe)), reading];
    if (atStart || slope === undefined) return start;
    return cached(this.#known, name, () => {
      const counter = m.register(probeLabel(probe), probe.type, { reset: 'none' });
      const now = select(this.within(1), start, counter).named('index');
      counter.set(now.add(slope).wrap(probe.type), { when: m.read(FIRE) });
      return now;
    });
  }

  #test({ from, to, backwards }: Beats, atStart: boolean): Bit {
    const before = (beats: number): Bit => {
      if (backwards) return beats === 0 ? LOW : this.m.read(LAST);
      return atStart ? constant(Number(beats > 0), bool) : this.within(beats);
    };
    return before(from)
      .not()
      .and(to === undefined ? HIGH : before(to));
  }
}
