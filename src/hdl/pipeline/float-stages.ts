import { at, groupBy, mapValues } from '../../base/index.js';
import { built, type BuiltStep, type Step } from '../float/step.js';
import { resultOf, startOf, stepsOf } from '../float/unit.js';
import { foldTree, type Expression } from '../nodes/expression.js';
import { Value } from '../value.js';
import type { Delay, Pipeline } from './pipeline.js';

/** The steps of float operations on the longest way to a node. They are counted afresh once a running value has joined. */
interface Depth {
  readonly isRunning: boolean;
  readonly steps: number;
}

function weightOf(steps: readonly Step[]): number {
  return steps.filter(({ isLight }) => !isLight).length;
}

export interface FloatDepths {
  readonly at: (node: Expression) => Depth;
  /** The most in the part of a cell that depends on operands alone, and in the rest. */
  readonly operands: number;
  readonly running: number;
}

/** `isRunning` says of a net whether it is one that the cell builds on, such as a sum. */
export function floatDepthsIn(roots: readonly Expression[], isRunning: (net: string) => boolean): FloatDepths {
  const most = { operands: 0, running: 0 };
  const depthAt = foldTree<Depth>(roots, (node, operands) => {
    const runs = node.kind === 'net' ? isRunning(node.name) : operands.some((operand) => operand.isRunning);
    const before = Math.max(0, ...operands.flatMap((operand) => (operand.isRunning === runs ? operand.steps : [])));
    const [steps, part] = [
      before + (node.kind === 'float' ? weightOf(stepsOf(node.float)) : 0),
      runs ? 'running' : 'operands',
    ] as const;
    most[part] = Math.max(most[part], steps);
    return { isRunning: runs, steps };
  });
  return { at: depthAt, ...most };
}

/** The stages of a cell, from 0: that in which its running values come, and the last. */
interface Stages {
  readonly running: number;
  readonly last: number;
}

/** Shares out the steps of a cell's float operations among its stages. `onStage` is told of each one's steps in each stage. */
export function inFloatStages(
  depths: FloatDepths,
  stages: Stages,
  delay: Delay,
  onStage?: (steps: readonly BuiltStep[]) => void,
): Pipeline['cut'] {
  return ({ node, stage: arrival }, _operands, original) => {
    if (node.kind !== 'float') return undefined;
    const [steps, { isRunning, steps: end }] = [stepsOf(node.float), depths.at(original)];
    const [first, room, total] = isRunning
      ? [stages.running, stages.last - stages.running + 1, depths.running]
      : [0, stages.running, depths.operands];
    const stageOf = (place: number): number => {
      const number = end - weightOf(steps.slice(place + 1)) - 1;
      return Math.max(arrival, total === 0 ? 0 : first + Math.floor((number * Math.min(room, total)) / total));
    };
    let [state, stage] = [startOf(node.operands), arrival];
    for (const [goal, places] of groupBy([...steps.keys()], stageOf)) {
      state = mapValues(state, (value) => new Value(delay({ node: value.node, stage }, goal)));
      const made = places.map((place) => {
        const step = built(at(steps, place), state);
        state = step.after;
        return step;
      });
      onStage?.(made);
      stage = goal;
    }
    return { node: resultOf(node, state), stage };
  };
}
