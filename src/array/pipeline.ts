import { at, count, mapValues } from '../base/collections.js';
import { castNode, convertNode, labelled, makeNode, wholeNode } from '../hdl/construct.js';
import { delays } from '../hdl/delays.js';
import type { Delay, Timed } from '../hdl/delays.js';
import { advanced, recurrenceFor } from '../hdl/digits.js';
import type { DigitRecurrence } from '../hdl/digits.js';
import { foldTree } from '../hdl/expression.js';
import type { Expression, NodeOf } from '../hdl/expression.js';
import { tree } from '../hdl/logic.js';
import { addition, constantShift, multiplication } from '../hdl/operators.js';
import { makeType } from '../hdl/type.js';
import { Value } from '../hdl/value.js';

interface Pipeline {
  readonly stages: number;
  /** An operand is at stage 0. What the cell builds on, such as a running sum, is at the last stage. */
  readonly net: (net: NodeOf<'net'>) => Timed;
  readonly register: (name: string, value: Expression, stage: number) => Expression;
}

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
function inStages(recurrence: DigitRecurrence, first: number, last: number, delay: Delay): Timed {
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
 * A cell with registers in the part of it that depends on operands alone. With one stage that part stays whole, and
 * each further stage halves its first multipliers. A quotient or a root takes the stages that are left.
 * A result keeps its value, but may come in a wider type.
 */
export function pipelined(roots: readonly Expression[], pipeline: Pipeline): (root: Expression) => Expression {
  const delay = delays((name, { node, stage }) => ({
    node: pipeline.register(name, node, stage + 1),
    stage: stage + 1,
  }));
  const timed = foldTree<Timed>(roots, (original, operands) => {
    if (original.kind === 'net') return pipeline.net(original);
    if (original.kind === 'constant') return { node: original, stage: 0 };
    const stage = Math.max(...operands.map((operand) => operand.stage));
    const arrived = operands.map((operand, position) => {
      const node = delay(operand, stage);
      // A product that was split is not narrowed for a cast: a fault in it could then wrap, and slip past a residue.
      return original.kind === 'cast' ? node : convertNode(node, at(original.operands, position).type);
    });
    const node = makeNode(original, original.type, arrived);
    if (node.kind === 'digits' && stage < pipeline.stages)
      return inStages(recurrenceFor(node, node.operands), stage, pipeline.stages - 1, delay);
    const splits = pipeline.stages > 1 && stage === 0 && node.kind === 'arithmetic' && node.operator === 'mul';
    return splits ? inPartialProducts(node, 2 ** (pipeline.stages - 1), delay) : { node, stage };
  });
  return (root) => delay(timed(root), pipeline.stages);
}
