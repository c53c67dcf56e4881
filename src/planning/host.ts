import { at } from '../base/index.js';
import type { FaultMap, Place, Size } from './fault-map.js';

export interface Region {
  readonly corner: Place;
  readonly size: Size;
  readonly faults: number;
}

/** A fault map, made quick to ask. Its cells are numbered row by row. */
export class Host {
  readonly size: Size;
  readonly #faulty: boolean[];
  /** The faults above and to the left of each corner of a cell. */
  readonly #before: number[][];

  constructor({ size, faulty }: FaultMap) {
    const [rows, columns] = (this.size = size);
    this.#faulty = new Array<boolean>(rows * columns).fill(false);
    for (const place of faulty) this.#faulty[this.cellAt(place)] = true;
    this.#before = [new Array<number>(columns + 1).fill(0)];
    for (let row = 0; row < rows; row++) {
      let inRow = 0;
      const next = (above: number, column: number): number =>
        above + (inRow += Number(column > 0 && !this.works(row * columns + column - 1)));
      this.#before.push(at(this.#before, row).map(next));
    }
  }

  cellAt([row, column]: Place): number {
    return row * this.size[1] + column;
  }

  placeOf(cell: number): Place {
    return [Math.floor(cell / this.size[1]), cell % this.size[1]];
  }

  works(cell: number): boolean {
    return !at(this.#faulty, cell);
  }

  /** In steps along rows and columns. */
  distance(from: number, to: number): number {
    const [, columns] = this.size;
    return (
      Math.abs(Math.floor(from / columns) - Math.floor(to / columns)) + Math.abs((from % columns) - (to % columns))
    );
  }

  /** The working cells from `back` rows and columns before a cell to `ahead` after it. */
  workingNear(cell: number, back: number, ahead: number): number[] {
    const [[row, column], [rows, columns]] = [this.placeOf(cell), this.size];
    const found: number[] = [];
    for (let down = Math.max(0, row - back); down <= Math.min(rows - 1, row + ahead); down++) {
      for (let across = Math.max(0, column - back); across <= Math.min(columns - 1, column + ahead); across++)
        if (this.works(down * columns + across)) found.push(down * columns + across);
    }
    return found;
  }

  /** The first region of this size among those with the fewest faults. */
  soundest(size: Size): Region {
    const [rows, columns] = size;
    let best: Region = { corner: [0, 0], size, faults: Infinity };
    for (let row = 0; row + rows <= this.size[0]; row++) {
      const [top, bottom] = [at(this.#before, row), at(this.#before, row + rows)];
      for (let column = 0; column + columns <= this.size[1]; column++) {
        const faults = at(bottom, column + columns) - at(bottom, column) - at(top, column + columns) + at(top, column);
        if (faults < best.faults) best = { corner: [row, column], size, faults };
      }
    }
    return best;
  }
}
