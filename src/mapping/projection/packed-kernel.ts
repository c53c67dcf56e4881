import { named } from '../../base/index.js';
import { concat, makeType, narrowestType, sint, typeRange, uint, Value, wrapTo } from '../../hdl/index.js';
import type { Range, Type } from '../../hdl/index.js';
import { netNode, scaled, span, wholeNode } from '../../hdl/nodes/index.js';
import { depthIn, sumRange, type Extents, type Kernel, type Stream } from '../../kernel/index.js';
import type { Packing } from './packing.js';

// Two sums build up in one word, as high * 2^gap + low. The low sum soon overflows into the high one. But one product
// moves it by a small part of 2^gap, so the two bits below the gap show each step, and a small counter can follow
// its top bits. That counter parts the two at the end, so under ws the word stays in its DSP blocks.

const STEP_BITS = 2;

/** The cell of two PEs that share a multiplier, and how to part its sums. */
export interface PackedKernel {
  readonly kernel: Kernel;
  /** Its further streams: the second PE's own operand, and the top bits of the first PE's sum. */
  readonly second: Stream;
  readonly top: Stream;
  /** The sums of the two PEs, over the nets of the packed sum and of `top`. */
  readonly parted: readonly [Value, Value];
}

function whole({ name, type }: Pick<Stream, 'name' | 'type'>): Value {
  return new Value(wholeNode(netNode(name, type)));
}

/** The fewest low bits of a sum above which a product moves it by a step that fits `step`. */
function bitsBelowStep({ min, max }: Range, step: Type): number {
  const { min: down, max: up } = typeRange(step);
  let bits = 1n;
  while (min < down << bits || max > up << bits) bits++;
  return Number(bits);
}

export function packedKernel(kernel: Kernel, packing: Packing, extents: Partial<Extents>): PackedKernel {
  const [shared, own, sum] = [packing.shared, packing.own, packing.sum].map((name) => named(kernel.streams, name)) as [
    Stream,
    Stream,
    Stream,
  ];
  const product = whole(shared).mul(whole(own)).node.range;
  const step = makeType(STEP_BITS, product.min < 0n);
  const [low, { width }] = [bitsBelowStep(product, step), sum.type];
  const gap = low + STEP_BITS;

  // One product more, so that a packet that is just too long still has its results.
  const depth = depthIn(kernel, sum, extents);
  const reach = depth === undefined ? undefined : scaled(sumRange(sum.init, product, depth + 1), -low);
  const needed = reach && narrowestType(span(reach.min, reach.max, -1n << BigInt(STEP_BITS)), 0);
  const topType = sint(Math.min(needed?.width ?? Infinity, width + STEP_BITS));
  const second = { ...own, name: `${own.name}:second` };
  const [word, top] = [
    { ...sum, type: sint(gap + width) },
    { ...sum, name: `${sum.name}:top`, type: topType },
  ];

  const steps = whole(word)
    .bits(gap - 1, low)
    .sub(whole(top).bits(STEP_BITS - 1, 0))
    .wrap(step)
    .named('step');
  const followed = whole(top).add(steps).wrap(topType).named('top');
  const factor = whole(second).shl(gap).add(whole(own)).named('both');
  const next = whole(word)
    .add(factor.mul(whole(shared)))
    .wrap(word.type);
  const packedSum = { ...word, init: wrapTo(word.type, (sum.init << BigInt(gap)) + sum.init), next: next.node };
  const packedTop = { ...top, init: wrapTo(topType, sum.init >> BigInt(low)), next: followed.node };

  const first = concat([whole(word).bits(low - 1, 0), followed]).as(sint(low + topType.width));
  const last = whole(word).shr(gap).sub(followed.shr(STEP_BITS));
  const asSum = (value: Value): Value => value.wrap(uint(width)).as(sum.type);
  return {
    kernel: { ...kernel, name: `${kernel.name} for two columns`, streams: [shared, own, second, packedSum, packedTop] },
    second,
    top: packedTop,
    parted: [asSum(first), asSum(last)],
  };
}
