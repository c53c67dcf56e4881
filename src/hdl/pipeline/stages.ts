import { at, count, mapValues } from '../../base/index.js';
import { tree } from '../logic.js';
import { castNode, labelled, wholeNode } from '../nodes/construct.js';
import { advanced, recurrenceFor, type DigitRecurrence } from '../nodes/digits.js';
import type { Expression } from '../nodes/expression.js';
import { addition, constantShift, multiplication } from '../nodes/operators.js';
import { makeType } from '../type.js';
import { Value } from '../value.js';
import type { Delay, Pipeline, Timed } from './pipeline.js';

/** The wider factor is cut into pieces, and their products are added up, a level in each stage. */
function inPartialProducts(product: Expression, most: number, delay: Delay): Timed {
  const factors = product.operands.toSorted((left, right) => left.type.width - right.type.width);
  const [narrow, wide] = [at(factors, 0), at(factors, 1)];
  const whole = wholeNode(narrow);
  const { width, signed } = wide.type;
  const pieces = Math.min(most, width);
  const partials = count(pieces).map((piece) => {
    const [low, high] = [Math.floor((piece * width) / pieces), Math.floor(((piece + 1) * width) / pieces)];
    const bits = castNode(wide, makeType(high - low, signed && high === width), -low);
    return { node: labelled(multiplication(whole, bits), `partial_${piece}`), stage: 0, low };
  });
  const sum = tree(partials, (left, right) => {
    const stage = Math.max(left.stage, right.stage) + 1;
    const node = addition('add', delay(left, stage), constantShift(delay(right, stage), right.low - left.low));
    return { node: labelled(node, 'product'), stage, low: left.low };
  });
  return { node: castNode(sum.node, { ...sum.node.type, frac: product.type.frac }, 0), stage: sum.stage };
}

/** Shares out the digits among the stages from `first` to `last`. */
function inDigitStages(recurrence: DigitRecurrence, first: number, last: number, delay: Delay): Timed {
  const parts = Math.min(last - first + 1, recurrence.digits);
  const doneBy = (part: number): number => Math.floor((part * recurrence.digits) / parts);
  const state = count(parts).reduce((before, part) => {
    const stage = first + part;
    const stored = mapValues(before, (value, name) =>
      part === 0 ? value : new Value(delay({ node: labelled(value.node, name), stage: stage - 1 }, stage)),
    );
    return advanced(recurrence, stored, doneBy(part), doneBy(part + 1));
  }, recurrence.start);
  return { node: recurrence.result(state).node, stage: first + parts - 1 };
}

/**
 * Cuts the part of a cell that depends on operands alone into so many stages. With one stage that part stays whole, and
 * each further stage halves its first multipliers. A quotient or a root takes the stages that are left.
 */
export function inStages(stages: number, delay: Delay): Pipeline['cut'] {
  return ({ node, stage }) => {
    if (node.kind === 'digits' && stage < stages)
      return inDigitStages(recurrenceFor(node, node.operands), stage, stages - 1, delay);
    const splits = stages > 1 && stage === 0 && node.kind === 'arithmetic' && node.operator === 'mul';
    return splits ? inPartialProducts(node, 2 ** (stages - 1), delay) : undefined;
  };
}
