import { at, byName, cached, count, get, memoized, own, product, Random, type Dictionary } from '../../base/index.js';
import { jobCost, type StreamProtocol } from '../../design/index.js';
import { compile } from '../../hdl/nodes/index.js';
import { inputsOf, outputsOf, shapeOf, type Extents } from '../../kernel/index.js';
import { extentsOf, hasFloats, type StreamLayout } from '../../shell/index.js';
import { ANY, bands, narrowed, randomValue, SPARSE, widthsBelow, type Distribution } from './distribution.js';
import { isSaturated } from './saturation.js';

/** By input. One that is left out takes any value. */
type Calibration = Dictionary<Distribution>;

/** For each output, some of the array's results, each with its twin from other operands. */
type Sums = Dictionary<readonly (readonly [bigint, bigint])[]>;

type Input = Pick<StreamLayout, 'name' | 'type' | 'subscripts'>;

/** The sensitivity that is enough, the noise in a measurement, and the gain for which full-range data is given up. */
const [ENOUGH, NOISE, WORTHWHILE] = [0.93, 0.015, 0.1];
const SMALL_STEP = 32n;
const SAMPLE = { results: 400, jobs: 64, length: 8 };
/** Points of the golden model: for one measurement, and for the search, which may always take a few measurements. */
const BUDGET = { measurement: 2 ** 15, search: 2 ** 21, fewest: 3 };

function keyOf(inputs: readonly Input[], calibration: Calibration): string {
  return inputs
    .map(({ name }) => own(calibration, name) ?? ANY)
    .map(({ range, zeros }) => [range?.min, range?.max, zeros].join())
    .join(';');
}

/**
 * Measures sensitivity: the share of results that change when the array's operands are drawn again. A result that is
 * saturated, or rounded to nothing, stays the same, and would do so with a broken array too.
 */
class Meter {
  readonly operands: readonly Input[];
  readonly ofStage: readonly Input[];
  readonly #extents: Extents;
  readonly #jobs: number;
  readonly #cost: number;
  readonly #sums = new Map<string, Sums>();
  readonly #settings = new Map<string, bigint[]>();
  readonly #cells;

  constructor(private readonly protocol: StreamProtocol) {
    const { layout, stages = [] } = protocol;
    this.operands = inputsOf(layout).filter(({ staged }) => !staged);
    this.ofStage = stages.flatMap(({ inputs }) => inputs);
    this.#cells = Object.fromEntries(stages.map(({ raw, next }) => [raw.name, compile([next])]));
    const rows = Math.max(...layout.streams.map(({ beats = 1 }) => beats));
    const affordable = Math.floor(BUDGET.measurement / jobCost(protocol, 1));
    const length = Math.max(1, Math.min(rows, SAMPLE.length, layout.maxDepth ?? Infinity, affordable));
    this.#extents = extentsOf(layout, length);
    const results = outputsOf(layout).reduce(
      (sum, { subscripts }) => sum + product(shapeOf(subscripts, this.#extents)),
      0,
    );
    const pair = 2 * jobCost(protocol, length);
    this.#jobs = Math.max(
      1,
      Math.min(SAMPLE.jobs, Math.ceil(SAMPLE.results / results), Math.floor(BUDGET.measurement / pair)),
    );
    this.#cost = this.#jobs * pair;
  }

  /** Undefined once the search has used up its budget. */
  measure(calibration: Calibration): number | undefined {
    const key = keyOf(this.operands, calibration);
    const isSpent = this.#sums.size >= Math.max(BUDGET.fewest, BUDGET.search / this.#cost);
    if (isSpent && !this.#sums.has(key)) return undefined;
    const sums = cached(this.#sums, key, () => this.#drawSums(calibration));
    const shares = outputsOf(this.protocol.layout).map(({ name, type }) => {
      const pairs = get(sums, name);
      if (!own(this.#cells, name)) {
        return pairs.filter(([first, second]) => first !== second && !isSaturated(type, first)).length / pairs.length;
      }
      // Saturated results still differ in sign, so half of the score is for a small step towards the twin.
      const shown = this.#stageUnder(calibration, name, sums);
      const changes = pairs.map(([first, second], slot) => {
        const [result, step] = [shown(first, slot), (second - first) / SMALL_STEP || (second < first ? -1n : 1n)];
        return Number(result !== shown(second, slot)) + Number(result !== shown(first + step, slot));
      });
      return changes.reduce((sum, changed) => sum + changed) / (2 * pairs.length);
    });
    return shares.reduce((sum, share) => sum + share) / shares.length;
  }

  #drawSums(calibration: Calibration): Sums {
    const random = new Random(0);
    const job = (): ReturnType<StreamProtocol['reference']>['outputs'] =>
      this.protocol.reference(
        this.#extents,
        byName(this.operands, ({ name, type, subscripts }) => {
          const shape = shapeOf(subscripts, this.#extents);
          return { shape, values: count(product(shape)).map(() => randomValue(random, type, own(calibration, name))) };
        }),
      ).outputs;
    const twins = count(this.#jobs).map(() => [job(), job()] as const);
    return byName(outputsOf(this.protocol.kernel), ({ name }) =>
      count(SAMPLE.results).map((slot) => {
        const [first, second] = at(twins, slot % twins.length);
        const place = random.between(0, get(first, name).values.length - 1);
        return [at(get(first, name).values, place), at(get(second, name).values, place)];
      }),
    );
  }

  /** The stage's cell, with inputs of its own for each slot of the sample. */
  #stageUnder(calibration: Calibration, output: string, sums: Sums): (sum: bigint, slot: number) => bigint {
    const { nets, evaluate } = get(this.#cells, output);
    const columns = nets.map((net, number) => {
      const input = this.ofStage.find(({ name }) => name === net && net !== output);
      if (!input) return net === output ? undefined : own(sums, net)?.map(([first]) => first);
      return cached(this.#settings, `${net}:${keyOf([input], calibration)}`, () => {
        const random = new Random(new Random(number).word());
        return count(SAMPLE.results).map(() => randomValue(random, input.type, own(calibration, net)));
      });
    });
    return (sum, slot) => evaluate(columns.map((column) => column?.[slot] ?? sum))[0] ?? sum;
  }
}

/** The places in a list, with the middle first and then ever finer, so that a search that is cut short has seen its span. */
function coarseToFine(length: number): number[] {
  const places = new Set<number>();
  for (let parts = 2; places.size < length; parts *= 2)
    for (let part = 1; part < parts; part += 2) places.add(Math.floor((part * length) / parts));
  return [...places];
}

/** The ways to draw some inputs alike, the widest first. */
function together(inputs: readonly Input[]): Calibration[] {
  const widest = Math.max(...inputs.map(({ type }) => type.width));
  return [
    ...widthsBelow(widest).map((bits) =>
      byName(inputs, ({ type }) => narrowed(type, Math.ceil((type.width * bits) / widest))),
    ),
    ...SPARSE.map((sparse) => byName(inputs, ({ type }) => ({ ...narrowed(type, 1), ...sparse }))),
  ];
}

function alone({ name, type }: Input, mayBeBand: boolean): Calibration[] {
  const choices = [...widthsBelow(type.width).map((bits) => narrowed(type, bits)), ...(mayBeBand ? bands(type) : [])];
  return choices.map((distribution) => ({ [name]: distribution }));
}

/** A coordinate search. The stage's inputs give way first, so that the array's operands keep all their bits if they can. */
function search(meter: Meter, start: number): Calibration {
  const { operands, ofStage } = meter;
  let [calibration, reached, best] = [{} as Calibration, start, start];
  const improve = (changes: readonly Calibration[]): void => {
    if (reached >= ENOUGH) return;
    const scores = new Array<number>(changes.length);
    for (const place of coarseToFine(changes.length))
      scores[place] = meter.measure({ ...calibration, ...at(changes, place) }) ?? -1;
    best = Math.max(best, ...scores);
    const widest = scores.findIndex((score) => score >= Math.min(ENOUGH, best - NOISE));
    if (widest >= 0) [calibration, reached] = [{ ...calibration, ...at(changes, widest) }, at(scores, widest)];
  };
  const tuneStage = (): void => {
    for (const mayBeBand of [false, true, true]) for (const input of ofStage) improve(alone(input, mayBeBand));
  };
  const tuneAll = (): void => {
    tuneStage();
    improve(together(operands));
    tuneStage();
    for (const input of operands.length > 1 ? operands : []) improve(alone(input, false));
  };
  tuneAll();
  // Where several inputs each saturate the result alone, no single one shows a gain.
  if (ofStage.length > 0 && reached < 3 / 4) {
    improve(together([...operands, ...ofStage]));
    tuneAll();
  }
  return reached - start >= WORTHWHILE ? calibration : {};
}

/** Magnitudes for a core's inputs under which its results follow the array. They do not depend on the seed. */
export const calibrationOf = memoized((protocol: StreamProtocol): Calibration => {
  if (protocol.sample ?? hasFloats(protocol.layout)) return {};
  const meter = new Meter(protocol);
  const start = meter.measure({}) ?? 1;
  return start > 1 - WORTHWHILE ? {} : search(meter, start);
});
