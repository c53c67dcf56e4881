import { cached, gcdOf, normalOf } from '../../base/index.js';
import { Domain, dot, portsOf, type Extents, type Kernel, type Point } from '../../kernel/index.js';
import type { SpaceTime } from '../common.js';

interface Link {
  readonly stream: string;
  /** Π·d and S·d. */
  readonly delay: number;
  readonly step: readonly number[];
}

/** An array as its mapping alone describes it. */
export interface Shape {
  readonly pes: number;
  /** From the first point to the last, without loading and draining. */
  readonly cycles: number;
  /** Bits on the links, and in the registers of held values. */
  readonly registers: number;
  /** In steps from PE to PE, along the axes. */
  readonly longestLink: number;
  /** For each stream, the PEs at which it enters or leaves. */
  readonly ports: number;
  readonly links: readonly Link[];
}

export function lengthOf({ step }: Link): number {
  return step.reduce((sum, part) => sum + Math.abs(part), 0);
}

/** Measures mappings of one domain. Those with the same schedule, or direction of projection, share the counting. */
export class Surveyor {
  readonly #points: Point[] = [];
  readonly #cycles = new Map<string, number>();
  readonly #sites = new Map<string, Pick<Shape, 'pes' | 'ports'>>();

  constructor(
    private readonly kernel: Kernel,
    size: Extents,
  ) {
    new Domain(kernel, size).forEach((point) => this.#points.push([...point]));
  }

  get points(): number {
    return this.#points.length;
  }

  shapeOf({ schedule, space }: SpaceTime): Shape {
    const cycles = cached(this.#cycles, schedule.join(), () => {
      const times = this.#points.map((point) => dot(schedule, point));
      return (
        times.reduce((most, time) => Math.max(most, time)) - times.reduce((least, time) => Math.min(least, time)) + 1
      );
    });
    const normal = space.length === schedule.length - 1 && space.length <= 2 ? normalOf(space) : [];
    const key = gcdOf(normal) > 0 ? normal.map((part) => part / gcdOf(normal)).join() : JSON.stringify(space);
    const { pes, ports } = cached(this.#sites, key, () => this.#survey(space));
    const linked = this.kernel.streams.flatMap(({ name, type, dependence }) => {
      if (!dependence) return [];
      const link = {
        stream: name,
        delay: dot(schedule, dependence),
        step: space.map((row) => dot(row, dependence) || 0),
      };
      // A held value waits in one register, if no other comes between.
      return { link, bits: type.width * (lengthOf(link) === 0 && normal.length > 0 ? gcdOf(dependence) : link.delay) };
    });
    const links = linked.map(({ link }) => link);
    const registers = pes * linked.reduce((sum, { bits }) => sum + bits, 0);
    return { pes, cycles, registers, longestLink: Math.max(0, ...links.map(lengthOf)), ports, links };
  }

  #survey(space: SpaceTime['space']): Pick<Shape, 'pes' | 'ports'> {
    const sites = new Map(
      this.#points.map((point) => space.map((row) => dot(row, point))).map((site) => [site.join(), site]),
    );
    const edges = portsOf(this.kernel).map(({ dependence }) => {
      const step = space.map((row) => (dependence ? dot(row, dependence) : 0));
      if (step.every((part) => part === 0)) return sites.size;
      return [...sites.values()].filter(
        (site) => !sites.has(site.map((place, axis) => place + (step[axis] ?? 0)).join()),
      ).length;
    });
    return { pes: sites.size, ports: edges.reduce((sum, ports) => sum + ports, 0) };
  }
}
