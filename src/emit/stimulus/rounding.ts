import { at, get, mapValues, type Dictionary, type Random } from '../../base/index.js';
import { jobCost, type StreamProtocol } from '../../design/index.js';
import { bitLength, holds } from '../../hdl/index.js';
import { span } from '../../hdl/nodes/index.js';
import { inputsOf, type Extents, type Tensor } from '../../kernel/index.js';
import { extentsOf, hasFloats, type Stage } from '../../shell/index.js';

type Job = Dictionary<Tensor>;

/** The most steps in the search for one job, and points of the golden model. */
const BUDGET = { steps: 1500, points: 2 ** 18 };

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** For each sum, the last one in this direction that the stage gives the same result for; absent if there is no last. */
function thresholds(stage: Stage, extents: Extents, sums: Tensor, job: Job, way: bigint): (bigint | undefined)[] {
  const shownAt = (offsets: readonly bigint[]): readonly bigint[] =>
    stage.finish(extents, { ...sums, values: sums.values.map((sum, place) => sum + way * at(offsets, place)) }, job)
      .values;
  let reach = sums.values.map(() => 0n);
  const now = shownAt(reach);
  for (let bit = stage.type.width - 1; bit >= 0; bit--) {
    const tried = reach.map((offset, place) => {
      const further = offset + (1n << BigInt(bit));
      return holds(stage.type, span(at(sums.values, place) + way * further)) ? further : offset;
    });
    const shown = shownAt(tried);
    reach = reach.map((offset, place) => (shown[place] === now[place] ? at(tried, place) : offset));
  }
  return sums.values.map((sum, place) => {
    const last = sum + way * at(reach, place);
    return holds(stage.type, span(last + way)) ? last : undefined;
  });
}

/**
 * Moves a job's operands until its sums lie where one more (`way` 1) or one less (-1) changes the stage's result. A
 * stage that drops 12 bits would otherwise show an error in the lowest bit once in 4,096 results. Absent if it drops none.
 */
export function atRoundingThresholds(
  protocol: StreamProtocol,
  start: Job,
  length: number,
  way: bigint,
  random: Random,
): Job | undefined {
  const { stages = [], layout, reference } = protocol;
  // The thresholds of a stage that reads other outputs would move with the operands. Floats have stimulus of their own.
  const alone = stages.filter(({ others }) => others.length === 0 && !hasFloats(layout));
  const stage = alone.length > 1 ? random.pick(alone) : alone[0];
  if (!stage) return undefined;
  const extents = extentsOf(layout, length);
  const operands = inputsOf(layout).filter(({ staged }) => !staged);
  const job = mapValues(start, ({ shape, values }) => ({ shape, values: [...values] }));
  // Small factors on one side let the other move a sum in small steps.
  const factors = get(job, at(operands, 0).name).values;
  factors.forEach((value, place) => {
    const small = random.chance(1 / 3) ? 1n : value >> BigInt(random.between(0, bitLength(magnitude(value))));
    if (holds(at(operands, 0).type, span(small))) factors[place] = small;
  });

  const sums = (): Tensor => get(reference(extents, job).outputs, stage.raw.name);
  const goals = thresholds(stage, extents, sums(), job, way);
  // By the logarithm, one sum that arrives counts for more than several that come nearer.
  const distance = (): number =>
    sums().values.reduce(
      (total, sum, place) => total + Math.log2(1 + Number(magnitude((goals[place] ?? sum) - sum))),
      0,
    );
  let left = distance();
  if (left === 0) return undefined;
  const steps = Math.min(BUDGET.steps, BUDGET.points / jobCost(protocol, length));
  for (let step = 0; step < steps && left > 0; step++) {
    const { name, type } = random.pick(operands);
    const { values } = get(job, name);
    const place = random.between(0, values.length - 1);
    const [before, change] = [at(values, place), 1n + random.bits(random.between(0, type.width - 1))];
    const after = before + (random.chance(1 / 2) ? change : -change);
    if (!holds(type, span(after))) continue;
    values[place] = after;
    const now = distance();
    if (now <= left) left = now;
    else values[place] = before;
  }
  return job;
}
