import { at, cached } from '../../base/index.js';
import { convertNode, makeNode } from '../nodes/construct.js';
import { foldTree, nameOf, type Expression, type NodeOf } from '../nodes/expression.js';

/** A value, and how many stages or cycles it is behind the inputs. */
export interface Timed {
  readonly node: Expression;
  readonly stage: number;
  /** It stands from then on, and so needs no delay. */
  readonly stays?: boolean;
}

/** Stores a value, and so takes it some or all of the way to a later stage. */
export type Hop = (name: string, value: Timed, goal: number) => Timed;
export type Delay = (value: Timed, goal: number) => Expression;

/** Carries values to later stages, each through one chain, and extends them only afterwards. */
export function delays(hop: Hop): Delay {
  const chains = new Map<Expression, Timed[]>();
  const delay: Delay = (value, goal) => {
    const { node, stage, stays } = value;
    if (goal === stage || stays || node.kind === 'constant') return node;
    if (node.kind === 'cast' && node.shift >= 0 && node.type.width >= at(node.operands, 0).type.width) {
      return makeNode(node, node.type, [delay({ node: at(node.operands, 0), stage }, goal)]);
    }
    const chain = cached(chains, node, () => [value]);
    const name = nameOf(node, node.kind === 'arithmetic' && node.operator === 'mul' ? 'product' : 'term');
    let nearest = chain.reduce((best, link) => (link.stage <= goal && link.stage > best.stage ? link : best), value);
    while (nearest.stage < goal) chain.push((nearest = hop(name, nearest, goal)));
    return nearest.node;
  };
  return delay;
}

export interface Pipeline {
  /** Each input, and when it is there. */
  readonly input: (net: NodeOf<'net'>) => Timed;
  readonly delay: Delay;
  /** Spreads an operator over several stages, where it should take more than none. */
  readonly cut: (whole: Timed, operands: readonly Timed[]) => Timed | undefined;
  /** The same for an operator that may start before all its operands are there. */
  readonly place?: (original: Expression, operands: readonly Timed[]) => Timed | undefined;
}

/**
 * The one pipeliner. It does each operation as soon as its last operand is there, and delays the others until then.
 * It gives each root at any stage from then on, with its value but perhaps in a wider type.
 */
export function pipelined(
  roots: readonly Expression[],
  pipeline: Pipeline,
): (root: Expression, stage: number) => Expression {
  const { input, delay, cut, place } = pipeline;
  const timed = foldTree<Timed>(roots, (original, operands) => {
    if (original.kind === 'net') return input(original);
    if (original.kind === 'constant') return { node: original, stage: 0, stays: true };
    const placed = place?.(original, operands);
    if (placed) return placed;
    const stage = Math.max(...operands.map((operand) => operand.stage));
    const arrived = operands.map((operand, position) => {
      const node = delay(operand, stage);
      // A product that was split is not narrowed for a cast: a fault in it could then wrap, and slip past a residue.
      return original.kind === 'cast' ? node : convertNode(node, at(original.operands, position).type);
    });
    const whole = {
      node: makeNode(original, original.type, arrived),
      stage,
      stays: operands.every(({ stays }) => stays),
    };
    return cut(whole, operands) ?? whole;
  });
  return (root, stage) => delay(timed(root), stage);
}
