import { at } from '../base/index.js';

const FREE = -1;

/** Gives nodes cells of their own, by shifting others along the shortest chain that ends at a free cell. */
export class Matching {
  readonly #cells: number[];
  readonly #nodes: number[];

  constructor(nodes: number, cells: number) {
    this.#cells = new Array<number>(nodes).fill(FREE);
    this.#nodes = new Array<number>(cells).fill(FREE);
  }

  cellOf(node: number): number {
    return at(this.#cells, node);
  }

  nodeIn(cell: number): number | undefined {
    const node = at(this.#nodes, cell);
    return node === FREE ? undefined : node;
  }

  /** Moves a node to a cell. Whichever node was there takes its old one. */
  exchange(node: number, cell: number): void {
    const [left, other] = [this.cellOf(node), at(this.#nodes, cell)];
    if (left !== FREE) this.#nodes[left] = other;
    if (other !== FREE) this.#cells[other] = left;
    [this.#cells[node], this.#nodes[cell]] = [cell, node];
  }

  /** False proves that no matching with these candidates has both this node and those already placed. */
  place(start: number, candidates: (node: number) => readonly number[]): boolean {
    const wantedBy = new Map<number, number>();
    const queue = [start];
    for (const node of queue) {
      for (const cell of candidates(node)) {
        if (wantedBy.has(cell)) continue;
        wantedBy.set(cell, node);
        const holder = this.nodeIn(cell);
        if (holder === undefined) {
          this.#shiftInto(cell, wantedBy);
          return true;
        }
        queue.push(holder);
      }
    }
    return false;
  }

  #shiftInto(free: number, wantedBy: ReadonlyMap<number, number>): void {
    let cell = free;
    for (let node = wantedBy.get(cell); node !== undefined; node = wantedBy.get(cell)) {
      const left = this.cellOf(node);
      this.exchange(node, cell);
      cell = left;
    }
  }
}
