import { at, cached, get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import type { Part } from '../hdl/assemble.js';
import { substitute } from '../hdl/construct.js';
import { HIGH, LOW } from '../hdl/logic.js';
import { bitsFor, uint } from '../hdl/type.js';
import { constant, select, Value } from '../hdl/value.js';
import type { Bit } from '../hdl/value.js';
import { heightAt, planeOf, satisfies } from '../kernel/affine.js';
import { probeLabel } from '../kernel/index-space.js';
import type { Probe } from '../kernel/index-space.js';
import type { Stream } from '../kernel/kernel.js';
import { pointOf } from './floorplan.js';
import type { Cell, Floorplan } from './floorplan.js';
import { initOf, PE_STROBES } from './pe-ports.js';

/** The beats in which a test holds in one PE: from `from`, and before `to` if there is one. They may count back. */
export interface Beats {
  readonly from: number;
  readonly to?: number;
  readonly backwards: boolean;
}

/** A probe's form in a cell, in the first beat of a packet of one. */
export function heightIn(plan: Floorplan, { form }: Probe, cell: Cell): number {
  const { size, project } = plan.mapping;
  return heightAt(planeOf(form, plan.kernel.indices, { ...size, [project]: 1 }), pointOf(plan, cell));
}

/** Absent if the PE would have to know the packet's end before it comes. */
export function beatsOfTest(plan: Floorplan, probe: Probe, cell: Cell): Beats | undefined {
  const { form, relation = 'ge' } = probe;
  const [ofBeat, ofLength] = [
    own(form.indices, plan.mapping.project) ?? 0,
    own(form.extents, plan.mapping.project) ?? 0,
  ];
  const backwards = ofLength !== 0;
  if (backwards && ofLength !== -ofBeat) return undefined;
  const [slope, height] = [backwards ? ofLength : ofBeat, heightIn(plan, probe, cell)];
  const root = -height / slope;
  const range = (): readonly [number, number?] => {
    if (slope === 0) return satisfies(relation, height) ? [0] : [0, 0];
    if (relation === 'eq') return Number.isInteger(root) && root >= 0 ? [root, root + 1] : [0, 0];
    return slope > 0 ? [Math.ceil(root)] : [0, Math.floor(root) + 1];
  };
  const [from, to] = range();
  const beats = { from: Math.max(0, from), to: to === undefined ? to : Math.max(0, to), backwards };
  return backwards && Math.max(beats.from, beats.to ?? 0) > 1 ? undefined : beats;
}

/** The key of the input on which a PE gets a probe's value in the first beat. */
export function probeKey(probe: Probe): string {
  return `:${probeLabel(probe)}`;
}

/** What a PE knows of the point that it is at: by marks that travel with the beats, or else by counting them. */
export class Position {
  readonly #known = new Map<string | number, Value>();

  constructor(
    private readonly m: Part,
    private readonly plan: Floorplan,
    private readonly tests: Dictionary<Beats>,
  ) {}

  /** Whether fewer than `beats` of the packet have gone by. */
  within(beats: number): Bit {
    const { m } = this;
    if (beats <= 1) return beats === 0 ? LOW : m.flag(PE_STROBES.first);
    return cached(this.#known, beats, () => {
      const counter = m.register('beats', uint(bitsFor(beats + 1)), { reset: 'none' });
      const gone = select(this.within(1), 0, counter).named('beats_gone');
      const isWithin = gone.lt(beats).named(`within_${beats}`);
      counter.set(gone.add(isWithin).wrap(counter.type), { when: m.flag(PE_STROBES.fire) });
      return isWithin;
    }) as Bit;
  }

  /** With `atStart` the beat is known to be the first, which saves a counter. */
  read(name: string, atStart: boolean = false): Value {
    const { m, plan } = this;
    const probe = at(
      plan.kernel.probes.filter((candidate) => candidate.name === name),
      0,
    );
    if (probe.relation !== undefined) return this.#test(get(this.tests, name), atStart);
    const [start, slope] = [m.read(probeKey(probe), probe.type), own(probe.form.indices, plan.mapping.project)];
    if (atStart || slope === undefined) return start;
    return cached(this.#known, name, () => {
      const counter = m.register(probeLabel(probe), probe.type, { reset: 'none' });
      const now = select(this.within(1), start, counter).named('index');
      counter.set(now.add(slope).wrap(probe.type), { when: m.flag(PE_STROBES.fire) });
      return now;
    });
  }

  /** What a stream reads as where nothing gives it a value. */
  boundary(stream: Stream, atStart: boolean = false): Value {
    const { boundary } = stream;
    if (!boundary) return initOf(stream);
    return new Value(substitute([boundary], ({ name }) => this.read(name, atStart).node)(boundary));
  }

  #test({ from, to, backwards }: Beats, atStart: boolean): Bit {
    const before = (beats: number): Bit => {
      if (backwards) return beats === 0 ? LOW : this.m.flag(PE_STROBES.last);
      return atStart ? constant(Number(beats > 0), HIGH.type) : this.within(beats);
    };
    return before(from)
      .not()
      .and(to === undefined ? HIGH : before(to));
  }
}
