import { at, get, mapValues, misuse, type Dictionary } from '../../base/index.js';
import type { PortTypes } from '../module.js';
import type { Values } from '../parts.js';
import { nodeOf, Value, type Operand } from '../value.js';
import { netNode } from './construct.js';
import { compile } from './evaluate.js';
import { netsIn, type Expression } from './expression.js';

/** Results by name, over inputs that are nets with theirs. It has no state and knows no cycle. */
export type Logic = Dictionary<Expression>;

/** Runs a user's function on a net for each input. */
export function logicOf<I extends PortTypes>(
  subject: string,
  inputs: I,
  cell: (values: Values<I>) => Dictionary<Operand>,
): Logic {
  const nets = mapValues(inputs, (type, name) => new Value(netNode(name, type)));
  const logic = mapValues(cell(nets as Values<I>), (result, name) => nodeOf(result, `${name} in ${subject}`));
  const own = new Set(Object.values(nets).map(({ node }) => node));
  const foreign = netsIn(Object.values(logic)).find((net) => !own.has(net));
  if (foreign) throw misuse(`${subject} uses ${foreign.name}, which comes from outside it.`);
  return logic;
}

/** The BigInt meaning of some logic. */
export function meaningOf(logic: Logic): (inputs: Dictionary<bigint>) => Dictionary<bigint> {
  const [names, { nets, evaluate }] = [Object.keys(logic), compile(Object.values(logic))];
  return (inputs) => {
    const [values, results] = [evaluate(nets.map((name) => get(inputs, name))), {} as Record<string, bigint>];
    for (let position = 0; position < names.length; position++) results[at(names, position)] = at(values, position);
    return results;
  };
}
