// Kernels and random mappings for the tests and the benchmark. `api` is the package: its source, or its build.

export function recurrences({ indices, input, kernel, local, output, select, sint, uint }) {
  const [i, j, k] = indices('i', 'j', 'k');
  const product = (name, more) =>
    kernel(name, {
      indices: ['i', 'j', 'k'],
      streams: {
        a: input(sint(4), { along: 'j' }),
        b: input(sint(4), { along: 'i' }),
        c: output(sint(12), { along: 'k' }),
      },
      cell: ({ a, b, c }) => ({ c: c.add(a.mul(b)) }),
      ...more,
    });
  return {
    product: product('product'),
    // A lower triangle times an upper one.
    triangles: product('triangles', { domain: [k.le(i), k.le(j)] }),
    band: kernel('band', {
      indices: ['i', 'j'],
      domain: j.sub(i).le(1).and(i.sub(j).le(2)),
      streams: { m: input(sint(4)), x: input(sint(4), { along: 'i' }), y: output(sint(12), { along: 'j', init: 3 }) },
      cell: ({ m, x, y }) => ({ y: y.add(m.mul(x)) }),
    }),
    correlation: kernel('correlation', {
      indices: ['i', 'k'],
      streams: {
        x: input(sint(4), { along: { i: 1, k: -1 }, subscripts: [i.add(k)] }),
        w: input(sint(4), { along: 'i' }),
        y: output(sint(12), { along: { k: -1 }, subscripts: [i] }),
      },
      cell: ({ x, w, y }) => ({ y: y.add(x.mul(w)) }),
    }),
    // Gaussian elimination in its shape alone: the cell differs in the pivot's row, in its column and elsewhere.
    elimination: kernel('elimination', {
      indices: ['i', 'j', 'k'],
      domain: [k.le(i), k.le(j)],
      streams: {
        a: input(sint(8), { along: 'k', subscripts: ['i', 'j'] }),
        u: output(sint(8), { along: 'i', subscripts: ['k', 'j'] }),
        l: output(sint(8), { along: 'j', subscripts: ['i', 'k'] }),
      },
      cell: ({ a, u, l }) => {
        const row = select(i.eq(k), a, u);
        const factor = select(j.eq(k), a.xor(row), l);
        return { a: a.sub(factor.mul(row)).wrap(a.type), u: row, l: factor };
      },
    }),
    // The dependences of Esonu's first example.
    x: kernel('x', {
      indices: ['i', 'j', 'k'],
      streams: {
        p: input(uint(6), { along: { i: 1, j: -1 } }),
        q: local(uint(6), { along: { i: 1, k: -1 }, init: j.add(k) }),
        r: local(uint(6), { along: { i: 1, j: 1, k: -2 }, init: 5 }),
        s: output(uint(6), { along: { j: 3, k: -2 } }),
      },
      cell: ({ p, q, r, s }) => {
        const mixed = p
          .add(q.mul(3))
          .add(r.xor(s))
          .add(select(i.lt(j), 1, k.value(uint(2))))
          .wrap(uint(6));
        return { p: mixed, q: mixed.xor(p), r: mixed.not(), s: mixed };
      },
    }),
  };
}

/** A seeded function from two bounds to a whole number between them. */
export function drawing(seed) {
  let state = seed + 1;
  return (low, high) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 8;
    return low + (mixed % (high - low + 1));
  };
}

/** A mapping that is valid, as a design and in words. Some have one row of space, some a partition, some serial ports. */
export function validMapping({ array, UsageError }, kernel, between) {
  const { indices } = kernel;
  const rows = indices.length === 2 || between(0, 3) === 0 ? 1 : 2;
  const size = Object.fromEntries(indices.map((index) => [index, between(2, 4)]));
  for (;;) {
    const transform = {
      schedule: indices.map(() => between(-3, rows === indices.length - 1 ? 3 : 6)),
      space: Array.from({ length: rows }, () => indices.map(() => between(-2, 2))),
      size,
      ...(between(0, 4) === 0 && { pes: Array.from({ length: rows }, () => between(1, 3)) }),
      ...(between(0, 5) === 0 && { serial: true }),
    };
    try {
      return { design: array(kernel, transform), transform };
    } catch (error) {
      if (!(error instanceof UsageError && /collide|from one point to the next/.test(error.message))) throw error;
    }
  }
}

/** A kernel of random dependences, regions, boundary values and tests, which i can be projected along more often than not. */
export function randomKernel(
  { indices, input, kernel, local, output, select, uint },
  between,
  { counters = true } = {},
) {
  const names = ['i', 'j', 'k'].slice(0, between(2, 3));
  const all = indices(...names);
  const [i, j] = all;
  // A form that follows i, or a dependence of two beats, takes a counter in a projection's PEs.
  const followed = counters ? all : all.slice(1);
  const pick = (items) => items[between(0, items.length - 1)];
  const form = (over) => over.reduce((sum, index) => sum.add(index.mul(between(-1, 2))), j.mul(0));
  const test = (over) => form(over)[pick(['eq', 'le', 'ge'])](between(0, 3));
  const step = () => {
    const along = Object.fromEntries(
      names.map((name) => [name, name === 'i' ? between(0, counters ? 2 : 1) : between(-1, 2)]),
    );
    const isForward = along.i > 0 || (along.j >= 0 && (along.k ?? 0) >= 0 && along.j + (along.k ?? 0) > 0);
    return isForward ? along : step();
  };
  const word = uint(5);
  const somewhere = () => (between(0, 3) === 0 ? test(all.slice(1)) : undefined);
  const chain = () => local(word, { along: step(), init: pick([7, form(followed).value(word)]), where: somewhere() });
  const tests = [test(followed), pick([i.eq(i.last), i.eq(0), j.eq(j.last), test(followed)])];
  return kernel('random', {
    indices: names,
    domain: names.length > 2 && between(0, 2) === 0 ? j.le(all[2].add(2)) : undefined,
    streams: {
      x: input(word, { along: 'j' }),
      w: input(word, { along: 'i' }),
      p: chain(),
      q: chain(),
      y: output(word, { along: 'j', init: pick([1, form(followed).value(word)]) }),
      z: output(word, pick([{ along: 'i' }, { along: 'i', subscripts: all.slice(2), where: j.eq(0) }, {}])),
    },
    cell: ({ x, w, p, q, y, z }) => {
      const mixed = select(tests[0], p.add(x), q.sub(w))
        .add(form(followed).value(uint(3)))
        .wrap(word);
      return {
        p: mixed.xor(q),
        q: select(tests[1], x, mixed),
        y: y.add(mixed).wrap(word),
        z: z.add(p).add(q).wrap(word),
      };
    },
  });
}
