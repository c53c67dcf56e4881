import { get, memoized, misuse } from '../base/index.js';
import type { Module } from './module.js';
import { netsIn, type Expression } from './nodes/expression.js';

function namesRead(values: readonly Expression[]): string[] {
  return netsIn(values).map(({ name }) => name);
}

/** For each net that logic drives, the nets that it follows within the cycle. */
function combinationalReads(module: Module): Map<string, string[]> {
  const reads = new Map(module.wires.map(({ name, value }) => [name, namesRead([value])]));
  for (const instance of module.instances) {
    for (const [output, inputs] of throughPaths(instance.module)) {
      reads.set(get(instance.outputs, output), namesRead(inputs.map((input) => get(instance.inputs, input))));
    }
  }
  return reads;
}

/** Nets with each after those that it follows. Iterative, since a chain through an array can be long. */
function inOrder(module: Module, reads: ReadonlyMap<string, readonly string[]>): string[] {
  const finished = new Set<string>();
  for (const start of reads.keys()) {
    const path = [start];
    const onPath = new Set(path);
    for (let net = path.at(-1); net !== undefined; net = path.at(-1)) {
      const next = reads.get(net)?.find((source) => !finished.has(source));
      if (next === undefined) {
        finished.add(net);
        onPath.delete(net);
        path.pop();
      } else if (onPath.has(next)) {
        const loop = [...path.slice(path.indexOf(next)), next].reverse().join(' -> ');
        throw misuse(`module "${module.name}" has a loop with no register in it: ${loop}.`);
      } else {
        path.push(next);
        onPath.add(next);
      }
    }
  }
  return [...finished];
}

/** For each output, the inputs that reach it within a cycle, by key. Refuses a module with a combinational loop. */
export const throughPaths = memoized((module: Module): ReadonlyMap<string, readonly string[]> => {
  const reads = combinationalReads(module);
  const reached = new Map(module.inputs.map(({ name, key }) => [name, [key]]));
  const inputsBehind = (nets: readonly string[]): string[] => [
    ...new Set(nets.flatMap((net) => reached.get(net) ?? [])),
  ];
  for (const net of inOrder(module, reads)) {
    const sources = reads.get(net);
    if (sources) reached.set(net, inputsBehind(sources));
  }
  return new Map(module.outputs.map(({ key, value }) => [key, inputsBehind(namesRead([value]))]));
});
