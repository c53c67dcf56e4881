import { at, cached } from '../base/collections.js';
import { makeNode } from './construct.js';
import { nameOf } from './expression.js';
import type { Expression } from './expression.js';

/** A value, and how many stages or cycles it is behind the inputs. */
export interface Timed {
  readonly node: Expression;
  readonly stage: number;
}

/** Stores a value, and so takes it some or all of the way to a later stage. */
export type Hop = (name: string, value: Timed, goal: number) => Timed;
export type Delay = (value: Timed, goal: number) => Expression;

/** Carries values to later stages, each through one chain, and extends them only afterwards. */
export function delays(hop: Hop): Delay {
  const chains = new Map<Expression, Timed[]>();
  const delay: Delay = (value, goal) => {
    const { node, stage } = value;
    if (goal === stage || node.kind === 'constant') return node;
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
