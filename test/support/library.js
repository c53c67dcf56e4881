// For each design that is no plain recurrence: settings for its usual size, other sizes, and a small one to protect.
const queue = (form) => [
  'priority-queue',
  { form },
  [
    { form, depth: 1, payload: 0 },
    { form, depth: 2, width: 1, payload: 3 },
    { form, depth: 10, width: 2, signed: true },
    { form, depth: 21, width: 33, payload: 70 },
  ],
  { form, depth: 4, width: 2, payload: 1 },
];

export const LIBRARY = [
  ['stack', {}, [{ depth: 1, width: 1 }, { depth: 7 }, { depth: 42, width: 70 }], { depth: 9, width: 2 }],
  ...['one-clock', 'two-clock', 'ram'].map(queue),
  ['arbiter', {}, [{ n: 2 }, { conflicts: 'all', n: 9 }, { conflicts: '0-1/2-1/4-2', n: 70 }], { n: 3 }],
  [
    'dft',
    {},
    [
      { n: 2, width: 2 },
      { n: 5, rootWidth: 8, inverse: true },
      { n: 8, rows: 4, width: 40, frac: 39, rootWidth: 30 },
    ],
    { n: 4, width: 2, rootWidth: 8 },
  ],
  [
    'dft',
    { modulus: 13 },
    [
      { n: 3, rows: 3, modulus: 7 },
      { n: 15, modulus: 241, inverse: true },
      { n: 8, modulus: 998244353 },
    ],
    { n: 4, modulus: 5 },
  ],
  [
    'relaxation',
    {},
    [
      { rows: 3, cols: 3, sweeps: 1, omega: 1 },
      { rows: 4, cols: 7, sweeps: 20, omega: 1.99, width: 3, frac: 0 },
    ],
    { rows: 3, cols: 4, sweeps: 2, width: 3, frac: 1 },
  ],
  [
    'programmable',
    {},
    [
      { rows: 1, cols: 1 },
      { rows: 2, cols: 4 },
    ],
    { rows: 1, cols: 2 },
  ],
];
