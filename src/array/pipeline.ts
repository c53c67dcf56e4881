import { at, count } from '../base/collections.js';
import { castNode, convertNode, labelled, makeNode, wholeNode } from '../hdl/construct.js';
import { foldTree } from '../hdl/expression.js';
import type { Expression, NodeOf } from '../hdl/expression.js';
import { tree } from '../hdl/logic.js';
import { addition, constantShift, multiplication } from '../hdl/operators.js';
import { makeType } from '../hdl/type.js';

/** A value, and the pipeline registers that it is behind. */
export interface Timed {
  readonly node: Expression;
  readonly stage: number;
}

export interface Pipeline {
  readonly stages: number;
  /** An operand is at stage 0. What the cell builds on, such as a running sum, is at the last stage. */
  readonly net: (net: NodeOf<'net'>) => Timed;
  readonly register: (name: string, value: Expression, stage: number) => Expression;
}

type Delay = (value: Timed, stage: number) => Expression;

/** Carries values to later stages, each through one chain of registers, and extends them only afterwards. */
function delays({ register }: Pipeline): Delay {
  const chains = new Map<Expression, Expression[]>();
  const delay: Delay = ({ node, stage: from }, to) => {
    if (to === from || node.kind === 'constant') return node;
    if (node.kind === 'cast' && node.shift >= 0 && node.type.width >= at(node.operands, 0).type.width) {
      return makeNode(node, node.type, [delay({ node: at(node.operands, 0), stage: from }, to)]);
    }
    const chain = chains.get(node) ?? [node];
    chains.set(node, chain);
    const isProduct = node.kind === 'arithmetic' && node.operator === 'mul';
    const name = node.label ?? (node.kind === 'net' ? node.name.replace(/_q$/, '') : isProduct ? 'product' : 'term');
    while (chain.length <= to - from) chain.push(register(name, at(chain, chain.length - 1), from + chain.length));
    return at(chain, to - from);
  };
  return delay;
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

/**
 * A cell with registers in the part of it that depends on operands alone. With one stage that part stays whole, and
 * each further stage halves its first multipliers. A result keeps its value, but may come in a wider type.
 */
export function pipelined(roots: readonly Expression[], pipeline: Pipeline): (root: Expression) => Expression {
  const delay = delays(pipeline);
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
    const splits = pipeline.stages > 1 && stage === 0 && node.kind === 'arithmetic' && node.operator === 'mul';
    return splits ? inPartialProducts(node, 2 ** (pipeline.stages - 1), delay) : { node, stage };
  });
  return (root) => delay(timed(root), pipeline.stages);
}
