// Each line under @ts-expect-error is a misuse that must not compile; the compiler complains of any that does.
import { bf16, fp32, local, record, type Float, type FloatType, type Type } from 'systolith';
import { array, bool, checksum, constant, input, kernel, matmul, module, output, select, sint } from 'systolith';

const streams = { x: input(sint(8), { along: 'j' }), y: output(sint(9), { along: 'i' }) };
const good = kernel('good', { indices: ['i', 'j'], streams, cell: ({ x }) => ({ y: x }) });
const byte = constant(1, sint(8));

// @ts-expect-error x runs along an index that the kernel does not have
kernel('k', { indices: ['i', 'n'], streams, cell: ({ x }) => ({ y: x }) });
// @ts-expect-error the same, written in place
kernel('k', { indices: ['i', 'j'], streams: { ...streams, z: input(bool, { along: 'n' }) }, cell: () => ({ y: 0 }) });
// @ts-expect-error the output gets no value
kernel('k', { indices: ['i', 'j'], streams, cell: () => ({}) });
// @ts-expect-error there is no such stream
kernel('k', { indices: ['i', 'j'], streams, cell: ({ z }) => ({ y: z }) });
// @ts-expect-error there is no such index
array(good, { project: 'k', size: { i: 2, j: 2 } });
// @ts-expect-error the size of j is missing
array(good, { project: 'i', size: {} });
// @ts-expect-error the projected index has no size
array(good, { project: 'i', size: { i: 2, j: 2 } });
// @ts-expect-error the scheme is not called
array(good, { project: 'i', size: { j: 2 } }).protect(checksum);
// @ts-expect-error a condition is one bit
select(byte, 1, 0);
// @ts-expect-error hardware values have no operators
constant(byte * 2, sint(8));
// @ts-expect-error an output is not read from a file
output(sint(8), { text: true });
const diagonal = input(bool, { along: { i: 1, n: 1 } });
// @ts-expect-error one step is along an index that the kernel does not have
kernel('k', { indices: ['i', 'j'], streams: { ...streams, diagonal }, cell: () => ({ y: 0 }) });
// @ts-expect-error a transform needs the size of every index
array(good, { schedule: [1, 1], space: [[0, 1]], size: { j: 2 } });
// @ts-expect-error there is no such dataflow
matmul({ dataflow: 'rs' });
// @ts-expect-error there is no such parameter
matmul({ row: 2 });

const inner = module('inner', { x: bool }, ({ x }) => ({ y: x }));
// @ts-expect-error there is no such input
module('outer', {}, (_, m) => m.instance('inner', inner).link({ z: 1 }).outputs);
// @ts-expect-error there is no such output
module('outer', {}, (_, m) => ({ y: m.instance('inner', inner).link({ x: 1 }).outputs.z }));

const half = constant(0.5, bf16);
const floats = { x: input(bf16, { along: 'j' }), y: output(fp32, { along: 'i' }) };
const sums = kernel('k', {
  indices: ['i', 'j'],
  streams: floats,
  cell: ({ x, y }) => ({ y: x.fma(byte.to(bf16), y) }),
});
array(sums, { project: 'i', size: { j: 2 } }).stage({
  cell: (y: Float) => select(y.lt(0), 0, y).to(sint(8)).add(byte),
});
module('m', { x: bf16 }, ({ x }, m) => ({ y: m.register('r', fp32).set(x).add(half) }));
// @ts-expect-error a float takes no integer
half.add(byte);
// @ts-expect-error an integer takes no float
byte.mul(half);
// @ts-expect-error nor can they be the two sides of a choice
select(byte.any(), half, byte);
// @ts-expect-error a float output is given an integer
kernel('k', { indices: ['i', 'j'], streams: floats, cell: () => ({ y: byte }) });
// @ts-expect-error an integer output is given a float
kernel('k', { indices: ['i', 'j'], streams, cell: () => ({ y: half }) });
// @ts-expect-error a float register is given an integer
module('m', {}, (_, m) => ({ y: m.register('r', fp32).set(byte) }));

// A type that is not known to be a float gives integers: one of type any, and a type parameter.
const parsed = JSON.parse('{}');
constant(1, parsed).add(byte);
module('m', { x: parsed }, ({ x }, m) => ({
  y: m.register('r', parsed).set(x.add(byte)),
  z: m.memory('words', parsed, 4).read(byte).add(byte),
}));
kernel('k', {
  indices: ['i', 'j'],
  streams: { x: input(parsed, { along: 'j' }), y: output(parsed, { along: 'i' }), z: local(parsed, { along: 'i' }) },
  cell: ({ x, y, z }) => ({ y: y.add(byte), z: z.add(byte).add(x.add(byte)) }),
});
export function generic<T extends Type>(type: T) {
  const pair = record({ x: type });
  pair.unpack(pair.pack({ x: byte })).x.add(byte);
  const part = module('part', { x: type }, ({ x }) => ({ y: x.add(byte) }));
  return module('m', {}, (_, m) => m.instance('part', part).link({ x: byte }).outputs);
}
export function ofFloats<F extends FloatType>(type: F) {
  const one = constant(1, type);
  module('m', { x: type }, ({ x }, m) => ({ y: m.register('r', type).set(x.fma(x, one)) }));
  const ports = { x: input(type, { along: 'j' }), y: output(type, { along: 'i' }) };
  return kernel('k', { indices: ['i', 'j'], streams: ports, cell: ({ x, y }) => ({ y: x.fma(x, y) }) });
}
