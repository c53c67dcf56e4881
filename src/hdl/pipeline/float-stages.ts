import { at, known, mapValues } from '../../base/index.js';
import { built, type BuiltStep, type State } from '../float/step.js';
import { operandsOf, resultOf, stepsOf, wordOf } from '../float/unit.js';
import { convertNode } from '../nodes/construct.js';
import { foldTree, type Expression } from '../nodes/expression.js';
import { Value } from '../value.js';
import type { Delay, Pipeline } from './pipeline.js';

/** The steps of float operations on the longest way to a value. They are counted afresh once a running value has joined. */
interface Depth {
  readonly isRunning: boolean;
  readonly steps: number;
}

function deepest(depths: readonly Depth[]): Depth {
  const isRunning = depths.some((depth) => depth.isRunning);
  return {
    isRunning,
    steps: Math.max(0, ...depths.flatMap((depth) => (depth.isRunning === isRunning ? depth.steps : []))),
  };
}

export interface FloatDepths {
  /** For a float operation, the depth after each of its steps. */
  readonly bySteps: ReadonlyMap<Expression, readonly Depth[]>;
  /** The most in the part of a cell that depends on operands alone, and in the rest. */
  readonly operands: number;
  readonly running: number;
}

/** `isRunning` says of a net whether it is one that the cell builds on, such as a sum. */
export function floatDepthsIn(roots: readonly Expression[], isRunning: (net: string) => boolean): FloatDepths {
  const bySteps = new Map<Expression, Depth[]>();
  foldTree<Depth>(roots, (node, operands) => {
    if (node.kind === 'net') return { isRunning: isRunning(node.name), steps: 0 };
    if (node.kind !== 'float') return deepest(operands);
    const joining = operandsOf(node.float);
    let depth = deepest([]);
    const depths = stepsOf(node.float).map(({ isLight }, number) => {
      const before = deepest([depth, ...Object.values(at(joining, number)).map((place) => at(operands, place))]);
      return (depth = { ...before, steps: before.steps + (isLight ? 0 : 1) });
    });
    bySteps.set(node, depths);
    return depth;
  });
  const all = [...bySteps.values()].flat();
  const most = (runs: boolean): number => deepest(all.filter((depth) => depth.isRunning === runs)).steps;
  return { bySteps, operands: most(false), running: most(true) };
}

/** The stages of a cell, from 0: that in which its running values come, and the last. */
interface Stages {
  readonly running: number;
  readonly last: number;
}

function plannedStage(depths: FloatDepths, stages: Stages, { isRunning, steps }: Depth): number {
  const [first, room, total] = isRunning
    ? [stages.running, stages.last - stages.running + 1, depths.running]
    : [0, stages.running, depths.operands];
  return first + (steps === 0 ? 0 : Math.floor(((steps - 1) * Math.min(room, total)) / total));
}

/** The steps of one operation, by the stages that have any. */
export type BuiltUnit = readonly { readonly stage: number; readonly steps: readonly BuiltStep[] }[];

/** Shares out the steps of a cell's float operations among its stages. `onUnit` is told of each. */
export function inFloatStages(
  depths: FloatDepths,
  stages: Stages,
  delay: Delay,
  onUnit: (unit: BuiltUnit) => void,
): Pipeline['place'] {
  return (node, operands) => {
    if (node.kind !== 'float') return undefined;
    const [joining, byStage] = [operandsOf(node.float), new Array<{ stage: number; steps: BuiltStep[] }>()];
    let [state, stage]: [State, number] = [{}, 0];
    stepsOf(node.float).forEach((step, number) => {
      const places = at(joining, number);
      const planned = plannedStage(depths, stages, at(known(depths.bySteps, node), number));
      const goal = Math.max(stage, planned, ...Object.values(places).map((place) => at(operands, place).stage));
      if (number === 0 || goal > stage) byStage.push({ stage: goal, steps: [] });
      const made = built(step, {
        ...mapValues(state, (value) => new Value(delay({ node: value.node, stage }, goal))),
        ...mapValues(places, (place) =>
          wordOf(convertNode(delay(at(operands, place), goal), at(node.operands, place).type)),
        ),
      });
      byStage.at(-1)?.steps.push(made);
      [state, stage] = [made.after, goal];
    });
    onUnit(byStage);
    return { node: resultOf(node, state), stage };
  };
}
