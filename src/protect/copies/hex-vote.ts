import { requireMappable } from '../../array/block/transform.js';
import type { BlockMapping } from '../../array/block/transform.js';
import type { Blueprint, Guarantee } from '../../array/blueprint.js';
import { at, count, get } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { parameter } from '../../base/parameters.js';
import type { Outline, Point } from '../../kernel/domain.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { reductionOf } from '../../kernel/reduction.js';
import { MONITOR_PARAMETER } from '../guarantees.js';
import { defineScheme } from '../scheme.js';
import { voteByBits } from '../verdict.js';
import { againstStuckPes, judged } from './copies.js';
import { copyTest, inOwnLanes } from './lanes.js';
import { productOf } from './product.js';
import type { Product } from './product.js';

// Milovanović, Milovanović and Stojčev's array. A point is (turn, row, column): each PE gives its turns to the three
// copies of one row of results in turn, and copy r works r columns further on.

const COPIES = 3;
const [TURN, ROW, COLUMN] = ['turn:', 'row:', 'column:'];

const WITH_SHARED_LANES: Guarantee = {
  effect: 'corrects',
  model: 'stuck',
  sites: 'arithmetic',
  text: "Corrects one stuck bit in any PE's arithmetic. An operand register serves all three copies, so a fault in it can outvote the right one, even a transient.",
};

function copyOf(point: Point): number {
  return COPIES - 1 - (at(point, 0) % COPIES);
}

/** Which of its copy's columns a point is in. */
function stepOf(point: Point): number {
  return at(point, 2) - copyOf(point);
}

function modulo(value: number, modulus: number): number {
  return ((value % modulus) + modulus) % modulus;
}

function votableProduct(blueprint: Blueprint): Product | string {
  const product = productOf(blueprint);
  if (typeof product === 'string') return product;
  const { kernel } = product;
  const ordered = outputsOf(kernel).find((stream) => !reductionOf(kernel, stream));
  if (ordered)
    return `its copies take their terms in different orders, and stream ${ordered.name} is no sum, minimum, maximum or bitwise reduction`;
  const fixed = inputsOf(kernel).find(({ along }) => along === at(outputsOf(kernel), 0).along);
  return fixed ? `stream ${fixed.name} runs along the sums, where it has no lane` : product;
}

function hexagonal({ kernel, size, axes }: Product, isHardened: boolean): BlockMapping {
  requireMappable(kernel, size);
  const [first, second, summed] = [
    at(kernel.indices, axes[0]),
    at(kernel.indices, axes[1]),
    at(kernel.indices, axes[2]),
  ];
  // The longer side becomes time, which saves PEs.
  const [long, short] = get(size, first) >= get(size, second) ? [first, second] : [second, first];
  const [length, width, depth] = [get(size, long), get(size, short), get(size, summed)];
  const originOf = (point: Point): Dictionary<number> => {
    const line = Math.floor(at(point, 0) / COPIES);
    return {
      [long]: line,
      [short]: modulo(COPIES * line + stepOf(point), width),
      [summed]: modulo(at(point, 1) + copyOf(point) + COPIES * (length - line) - 4, depth),
    };
  };
  const outline: Outline = {
    contains: (point) => stepOf(point) >= 0 && stepOf(point) < width,
    element: ({ subscripts }, point) => subscripts.map((index) => get(originOf(point), index)),
    tests: Object.fromEntries(
      count(COPIES).map((copy) => [copyTest(copy).name, (point: Point) => copyOf(point) === copy]),
    ),
  };
  const links: Dictionary<Point> = { [short]: [0, 0, 1], [long]: [1, 1, -1], [summed]: [0, 1, 0] };
  const streams = kernel.streams.map((stream) => ({
    ...stream,
    dependence: stream.along === undefined ? undefined : get(links, stream.along),
  }));
  const shared = { ...kernel, indices: [TURN, ROW, COLUMN], streams };
  return {
    kernel: isHardened ? inOwnLanes(shared, COPIES) : shared,
    computes: kernel,
    size: { ...size, [TURN]: COPIES * length, [ROW]: depth, [COLUMN]: width + COPIES - 1 },
    serial: false,
    // prettier-ignore
    transform: { schedule: [1, 1, 1], space: [[0, 1, 0], [0, 0, 1]] },
    arrangement: { about: 'three copies in the idle turns of a hexagonal array', outline },
  };
}

export const hexVote = defineScheme({
  name: 'hex-vote',
  about: 'Three products in the idle slots of a hexagonal array with two more columns, and shared voters.',
  parameters: {
    hardened: parameter.flag({
      default: true,
      about: "Three lanes for each operand. Without them this is the paper's array, with its hole",
    }),
    monitor: MONITOR_PARAMETER,
  },
  selects: { dataflow: 'hex' },
  replacesMapping: () => true,
  suits: (blueprint) => typeof votableProduct(blueprint) !== 'string',
  apply: (blueprint, { hardened, monitor }) => {
    const product = votableProduct(blueprint);
    if (typeof product === 'string') return { refusal: product };
    // Results of three neighbouring columns come in three different cycles, so one voter serves them all.
    const procedure = {
      rule: voteByBits,
      corrects: true,
      judgeOf: (point: Point): number => Math.floor(stepOf(point) / COPIES),
    };
    return judged(
      hexagonal(product, hardened),
      procedure,
      hardened ? againstStuckPes('corrects') : WITH_SHARED_LANES,
      monitor,
    );
  },
});
