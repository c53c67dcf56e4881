import { at, count } from '../../base/index.js';
import type { Check } from './system.js';

/** The checks for processors that have one datum each. Redundant elements are numbered after the information. */
export interface UnitSystem {
  readonly sums: readonly (readonly number[])[];
  readonly checks: readonly Omit<Check, 'host'>[];
  /** The information elements along wrapped diagonals, where neighbours share no check. */
  readonly diagonals: readonly number[];
}

export interface Construction {
  readonly group: number;
  /** The faults that it detects when no host fails. */
  readonly strength: number;
  /** Whether the row checksums are checked against the corner too, as the column checksums are. */
  readonly bothCorners?: boolean;
}

interface Shape {
  /** The information elements of a plane, and its columns. */
  readonly cells: number;
  readonly columns: number;
  /** The layers along each further axis, less that of sums. */
  readonly side: number;
}

/** An element, or a gap in a grid that is not full. A gap counts as zero. */
type Slot = number | undefined;

/** Each axis after the first two doubles the three faults that a plane detects. */
export function furtherAxes(detects: number): number {
  return Math.max(0, Math.ceil(Math.log2(detects / 3)));
}

function chunks<T>(items: readonly T[], length: number): T[][] {
  return count(Math.ceil(items.length / length)).map((chunk) => items.slice(chunk * length, (chunk + 1) * length));
}

class Builder implements UnitSystem {
  readonly sums: number[][] = [];
  readonly checks: Omit<Check, 'host'>[] = [];
  readonly diagonals: number[] = [];

  constructor(
    private readonly information: number,
    private readonly construction: Construction,
  ) {}

  /** Checks some slots against their sum, which is a fresh element unless another check has made it. */
  #check(slots: readonly Slot[], basic: boolean, sum?: Slot): Slot {
    const reads = slots.filter((slot) => slot !== undefined);
    if (reads.length === 0) return undefined;
    const termsOf = (datum: number): number[] =>
      datum < this.information ? [datum] : at(this.sums, datum - this.information);
    const against = sum ?? this.information + this.sums.push(reads.flatMap(termsOf)) - 1;
    this.checks.push({ reads, against, basic });
    return against;
  }

  /** Gives a grid its basic checks, and returns its slots and then its checksums. `slots` may have those already. */
  #plane(slots: readonly Slot[], cells: number, columns: number): Slot[] {
    const plane = count(cells).map((cell) => slots[cell]);
    const rows = chunks(plane, columns);
    const extend = (line: readonly Slot[]): Slot => {
      plane.push(this.#check(line, true, slots[plane.length]));
      return plane.at(-1);
    };
    const rowSums = rows.map(extend);
    const columnSums = count(columns).map((column) => extend(rows.map((row) => row[column])));
    if (this.construction.strength >= 3) extend(columnSums);
    if (this.construction.bothCorners) this.#check(rowSums, false, plane.at(-1));
    return plane;
  }

  /** Returns the planes of a block with `axes` further axes, each of which ends in a layer of sums. */
  block(elements: readonly number[], shape: Shape, axes: number): Slot[][] {
    const { cells, columns, side } = shape;
    if (axes === 0) {
      const turn = (cell: number): number => ((cell % columns) - Math.floor(cell / columns) + columns) % columns;
      const order = count(elements.length).sort((left, right) => turn(left) - turn(right));
      for (const cell of order) this.diagonals.push(at(elements, cell));
      return [this.#plane(elements, cells, columns)];
    }
    const layers = chunks(elements, cells * side ** (axes - 1)).map((layer) => this.block(layer, shape, axes - 1));
    const sumLayer = at(layers, 0).map((plane, index) => {
      const sums = plane.map((_, slot) =>
        this.#check(
          layers.map((layer) => layer[index]?.[slot]),
          false,
        ),
      );
      return this.#plane(sums, cells, columns);
    });
    this.#linesWithin(sumLayer, side, axes - 1);
    const gaps = count((side - layers.length) * sumLayer.length).map((): Slot[] => []);
    return [...layers.flat(), ...gaps, ...sumLayer];
  }

  /** A layer of sums has position checks of its own, along the axes below the one that it closes. */
  #linesWithin(planes: readonly (readonly Slot[])[], side: number, axes: number): void {
    for (const stride of count(axes).map((axis) => (side + 1) ** axis)) {
      for (const [first, plane] of planes.entries()) {
        if (Math.floor(first / stride) % (side + 1) > 0) continue;
        for (const slot of plane.keys()) {
          const line = count(side + 1).map((step) => planes[first + step * stride]?.[slot]);
          this.#check(line.slice(0, -1), false, line.at(-1));
        }
      }
    }
  }
}

/** Grids with a check on each row and column, or for more than three faults, cubes of such grids. */
export function unitSystem(information: number, construction: Construction): UnitSystem {
  const [side, axes] = [construction.group - 1, furtherAxes(construction.strength)];
  const builder = new Builder(information, construction);
  for (const elements of chunks(count(information), side ** (axes + 2))) {
    const cells = Math.ceil(elements.length / side ** axes);
    const columns = axes === 0 && information > side ** 2 ? side : Math.ceil(Math.sqrt(cells));
    builder.block(elements, { cells, columns, side }, axes);
  }
  return builder;
}
