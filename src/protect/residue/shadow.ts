import type { Monitor } from '../../array/alarms.js';
import { arrayBlueprint } from '../../array/array.js';
import type { Blueprint } from '../../array/blueprint.js';
import type { Floorplan } from '../../array/floorplan.js';
import { streamLayout } from '../../array/layout.js';
import { mesh } from '../../array/mesh.js';
import { Outlet } from '../../array/shell/collector.js';
import { lanesAtPort } from '../../array/shell/feeder.js';
import { at, byName, get, own } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { foldTree } from '../../hdl/expression.js';
import type { Expression } from '../../hdl/expression.js';
import { anyOf } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { neverWraps } from '../../hdl/range.js';
import { bool, sameType } from '../../hdl/type.js';
import { Value } from '../../hdl/value.js';
import { grows } from '../../kernel/growth.js';
import { outputsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { beneathCasts, reductionOf } from '../../kernel/reduction.js';
import { mismatch } from './audit.js';
import { streamValue } from './column.js';
import type { Modulus, Residue } from './modulus.js';

/** For each stream that the cell changes, the exact sum that it equals; absent unless each is such a sum, or a copy of one. */
function exactSums(kernel: Kernel): Map<Stream, Expression> | undefined {
  const changed = kernel.streams.filter(({ next }) => next);
  // The mapping has proved that these never wrap.
  const proved = changed.filter(
    (stream) => grows(stream) && !stream.boundary && reductionOf(kernel, stream)?.reducer === 'add',
  );
  const sums = changed.flatMap((stream) => {
    const { next, type, dependence } = stream;
    const bare = next && beneathCasts(next, type.width);
    const source = proved.find(
      (sum) =>
        sum === stream || (!dependence && sameType(sum.type, type) && sum.next && beneathCasts(sum.next) === bare),
    );
    return source?.next ? [[stream, source.next] as const] : [];
  });
  return sums.length === changed.length ? new Map(sums) : undefined;
}

/** Beside each sum, a stream that takes the same steps in residues; absent if a step can wrap, or is no arithmetic. */
function shadowsOf(kernel: Kernel, modulus: Modulus): Stream[] | undefined {
  const sums = exactSums(kernel);
  if (!sums) return undefined;
  const shadows = byName([...sums.keys()], (stream) => ({
    ...stream,
    name: `${stream.name}:residue`,
    type: modulus.type,
    init: modulus.reduce(stream.init),
  }));
  const residueOf = foldTree<Residue | undefined>([...sums.values()], (node, [left, right]) => {
    if (node.operands.length === 0) {
      const shadow = node.kind === 'net' ? own(shadows, node.name) : undefined;
      return modulus.of(shadow ? streamValue(shadow) : new Value(node));
    }
    if (!left || !neverWraps(node)) return undefined;
    if (node.kind === 'cast' && node.shift >= 0)
      return node.shift === 0 ? left : modulus.scale(left, 1n << BigInt(node.shift));
    if (node.kind !== 'arithmetic' || !right) return undefined;
    if (node.operator === 'mul') return modulus.times(left, right);
    return modulus.add(left, node.operator === 'add' ? right : modulus.negate(right));
  });
  const streams = [...sums].flatMap(([{ name }, sum]) => {
    const residue = residueOf(sum);
    return residue ? { ...get(shadows, name), next: modulus.settle(residue).node } : [];
  });
  return streams.length === sums.size ? streams : undefined;
}

function audit(plan: Floorplan, stream: Stream, shadow: Stream, modulus: Modulus, monitor: Monitor): Module {
  const name = `${stream.name}_audit`;
  const m = new Part(name, {
    role: 'checker',
    about: `Checks each lane of ${stream.name} against the residue that came with it.`,
  });
  const port = streamLayout(plan, stream);
  const residues = new Outlet(m, plan, stream).lanes(shadow);
  const wrong = lanesAtPort(m, port).map((value, lane) =>
    mismatch(
      m,
      modulus,
      [modulus.of(value), modulus.negate(modulus.of(at(residues, lane)))],
      m.flag(`${port.port}_tvalid`),
    ),
  );
  return m.finish({
    [monitor.key('fault', name)]: m.register('alarm', bool).set(anyOf([...wrong, monitor.test(m, name)])),
  });
}

/** The array with a residue that travels with each sum and is checked once, at the port. A sum of any length may overflow. */
export function withShadows(plan: Floorplan, modulus: Modulus, monitor: Monitor): Blueprint | undefined {
  const { kernel, mapping } = plan;
  const shadows = mapping.maxDepth === undefined && mapping.pipeline === 0 ? shadowsOf(kernel, modulus) : undefined;
  if (!shadows) return undefined;
  const shadowed = { ...plan, kernel: { ...kernel, streams: [...kernel.streams, ...shadows] } };
  const outputs = outputsOf({ streams: shadows });
  return arrayBlueprint(plan, () => ({
    mesh: mesh(shadowed),
    added: outputsOf(kernel).map((stream, position) => audit(plan, stream, at(outputs, position), modulus, monitor)),
  }));
}
