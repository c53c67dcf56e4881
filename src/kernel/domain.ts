import { at, byName, get, own, product, type Dictionary } from '../base/index.js';
import { wrapTo } from '../hdl/index.js';
import { extentOf, heightAt, limitsOf, planeOf, satisfies, type Condition } from './affine.js';
import type { Probe } from './index-space.js';
import type { Kernel, Stream } from './kernel.js';
import { dot, forEachPoint, pointIn, shapeOf, stridesOf, type Extents } from './tensor.js';

export type Point = readonly number[];

export function pointText(point: Point): string {
  return `(${point.join(', ')})`;
}

/** The extents, with those of the dimensions that subscripts such as i + k run over, unless they are given. */
export function withDimensions(kernel: Kernel, extents: Extents): Extents {
  const dimensions = kernel.streams.flatMap((stream) =>
    limitsOf(stream).map(
      (form, place) => [at(stream.subscripts, place), Math.max(1, extentOf(form, extents))] as const,
    ),
  );
  return { ...Object.fromEntries(dimensions), ...extents };
}

export function tensorShapes(kernel: Kernel, extents: Extents): Dictionary<readonly number[]> {
  const dimensions = withDimensions(kernel, extents);
  return byName(kernel.streams, ({ subscripts }) => shapeOf(subscripts, dimensions));
}

export function testOf(
  conditions: readonly Condition[],
  indices: readonly string[],
  extents: Extents,
): (point: Point) => boolean {
  if (conditions.length === 0) return () => true;
  const planes = conditions.map(({ form, relation }) => ({ relation, plane: planeOf(form, indices, extents) }));
  return (point) => planes.every(({ relation, plane }) => satisfies(relation, heightAt(plane, point)));
}

/** One stream's lines, by the numbers of the points. */
export interface Lines {
  readonly stream: Stream;
  /** What a dependence adds to a point's number. */
  readonly step: number;
  exists(id: number): boolean;
  /** Whether a point is handed its value by another, and whether it hands one on. */
  takes(id: number): boolean;
  gives(id: number): boolean;
  /** The place in the stream's tensor that a point names, unless that is outside it. */
  placeOf(point: Point): number | undefined;
}

/** What a scheme says of a domain of its own making, where that is not affine. */
export interface Outline {
  readonly contains: (point: Point) => boolean;
  /** The subscripts that a point names in a stream's tensor. */
  readonly element: (stream: Stream, point: Point) => readonly number[];
  /** By probe. */
  readonly tests: Dictionary<(point: Point) => boolean>;
}

const [EXISTS, TAKES, GIVES] = [1, 2, 4];

/** A kernel's points at some extents. They are numbered through the box that holds them, in index order. */
export class Domain {
  readonly shape: readonly number[];
  readonly size: number;
  readonly lines: readonly Lines[];
  readonly contains: (point: Point) => boolean;
  readonly #strides: readonly number[];

  /** `shapes` are those of the tensors, where they are not the kernel's own. */
  constructor(
    readonly kernel: Kernel,
    readonly extents: Extents,
    shapes: Dictionary<readonly number[]> = {},
    private readonly outline?: Outline,
  ) {
    const { indices } = kernel;
    this.shape = shapeOf(indices, extents);
    this.size = product(this.shape);
    this.#strides = stridesOf(indices, indices, extents);
    this.contains = outline?.contains ?? testOf(kernel.domain, indices, extents);
    const tensors = { ...tensorShapes(kernel, extents), ...shapes };
    this.lines = kernel.streams.map((stream) => this.#linesOf(stream, get(tensors, stream.laneOf ?? stream.name)));
  }

  pointAt(id: number): Point {
    return pointIn(this.shape, id);
  }

  /** Visits the points in index order. The point is reused between visits. */
  forEach(visit: (point: Point, id: number) => void): void {
    let id = 0;
    forEachPoint(this.shape, (point) => {
      if (this.contains(point)) visit(point, id);
      id++;
    });
  }

  reader({ name, form, relation, type }: Probe): (point: Point) => bigint {
    const test = own(this.outline?.tests ?? {}, name);
    if (test) return (point) => BigInt(test(point));
    const plane = planeOf(form, this.kernel.indices, this.extents);
    if (relation === undefined) return (point) => wrapTo(type, BigInt(heightAt(plane, point)));
    return (point) => (satisfies(relation, heightAt(plane, point)) ? 1n : 0n);
  }

  #linesOf(stream: Stream, tensor: readonly number[]): Lines {
    const { dependence, region, element } = stream;
    const { shape, extents } = this;
    const { indices } = this.kernel;
    const step = dependence ? dot(this.#strides, dependence) : 0;
    const inRegion = testOf(region, indices, extents);
    const marks = new Uint8Array(this.size);
    const has = (id: number, mark: number): boolean => ((marks[id] ?? 0) & mark) !== 0;
    // Each link is marked from its later end, when both are known.
    const reaches = (dependence ?? []).flatMap((part, axis) =>
      part === 0 ? [] : { axis, back: step < 0 ? part : -part, extent: at(shape, axis) },
    );
    const staysInBox = (point: Point): boolean => {
      for (const { axis, back, extent } of reaches) {
        const place = (point[axis] ?? 0) + back;
        if (place < 0 || place >= extent) return false;
      }
      return reaches.length > 0;
    };
    const [ofLater, ofEarlier, distance] = step < 0 ? [GIVES, TAKES, -step] : [TAKES, GIVES, step];
    this.forEach((point, id) => {
      if (!inRegion(point)) return;
      const isLinked = has(id - distance, EXISTS) && staysInBox(point);
      marks[id] = isLinked ? EXISTS | ofLater : EXISTS;
      if (isLinked) marks[id - distance] = (marks[id - distance] ?? 0) | ofEarlier;
    });

    const planes = element.map((form) => planeOf(form, indices, extents));
    const placeOf = (point: Point): number | undefined => {
      const subscripts = this.outline?.element(stream, point) ?? planes.map((plane) => heightAt(plane, point));
      let place = 0;
      for (const [axis, subscript] of subscripts.entries()) {
        if (subscript < 0 || subscript >= at(tensor, axis)) return undefined;
        place = place * at(tensor, axis) + subscript;
      }
      return place;
    };
    return {
      stream,
      step,
      placeOf,
      exists: (id) => has(id, EXISTS),
      takes: (id) => has(id, TAKES),
      gives: (id) => has(id, GIVES),
    };
  }
}
