import { expect, test } from 'vitest';
import { gridPoints } from '../../src/base/collections.js';
import { Random } from '../../src/base/random.js';
import { countChecks, planChecks } from '../../src/planning/checks/design.js';
import { accused } from '../../src/planning/checks/diagnosis.js';
import { Graph } from '../../src/planning/checks/graph.js';
import { afterMoves, removeProcessor } from '../../src/planning/checks/removal.js';
import { confusion, flawOf, verified } from '../../src/planning/checks/verify.js';
import { detects, locates, suspects } from './oracle.js';

const bits = (text) => [...text].map((bit) => bit === '1');
const hostedBy = (plan, hosts) => ({ ...plan, checks: plan.checks.map((check, c) => ({ ...check, host: hosts[c] })) });

// Yajnik and Jha's examples 5 to 8. They count from 1 and skip d11, so their p3 is 2 here and their d12 is 10.
const SHARING = [[0, 1], [1, 2], [3], [4]];
const EXAMPLE = {
  group: 3,
  detects: 2,
  information: 5,
  redundant: ['03', '24', '04', '23', '13', '14'].map((data) => ({ sums: [...data].map(Number) })),
  processors: [...SHARING, [5, 9], [6], [7, 10], [8]].map((produces) => ({ produces })),
  checks: [
    { reads: [0, 3], against: 5, host: 1, basic: true },
    { reads: [2, 4], against: 6, host: 4, basic: true },
    { reads: [0, 4], against: 7, host: 7, basic: true },
    { reads: [2, 3], against: 8, host: 0, basic: true },
    { reads: [1, 3], against: 9, host: 3, basic: true },
    { reads: [1, 4], against: 10, host: 7, basic: true },
  ],
};
const HOSTS = EXAMPLE.checks.map(({ host }) => host);
const withJobOn = (to) => hostedBy(afterMoves(EXAMPLE, 2, [{ data: [3], to }]), HOSTS);

test.each([
  [4, 3, 2, 4],
  [14, 4, 2, 11],
  [9, 4, 3, 7],
  [27, 5, 3, 17],
  [20, 5, 3, 15],
  [8, 3, 6, 24],
])('%i processors in checks of %i need, for %i faults, %i checks', (processors, group, detects, checks) => {
  expect(countChecks({ processors, group, detects }).checks).toBe(checks);
});

test('a plan that is too large to verify is counted, and refused', () => {
  const request = { processors: 10_000, group: 11, detects: 12 };
  expect(countChecks(request)).toMatchObject({ checks: 5203, redundant: 4641 });
  expect(() => planChecks(request)).toThrow('14641 processors with up to 12 faulty are too many cases to verify');
});

test('the counts follow the published formulas, less any check that would read nothing', () => {
  for (let group = 3; group <= 6; group++) {
    for (let processors = 2, w = group - 1; processors <= 40; processors++) {
      const [grids, last] = [Math.ceil(processors / w ** 2), ((processors - 1) % w ** 2) + 1];
      const lines = Math.ceil(processors / w) + w * grids - Math.max(0, w - last);
      const expected = grids === 1 ? Math.ceil(2 * Math.sqrt(processors)) : lines;
      const counts = [2, 3].map((detects) => countChecks({ processors, group, detects }).checks);
      expect(counts).toEqual([expected, expected + grids]);
    }
  }
  // Planes of x = 4 elements and b = 5 checks, along r = 2 axes: r(x + b)g^(r - 1) + b g^r.
  expect(countChecks({ processors: 36, group: 4, detects: 7 }).checks).toBe(2 * 9 * 4 + 5 * 16);
});

test('the example is built as published, and its hosts verify', () => {
  expect(hostedBy(planChecks({ processors: SHARING, group: 3, detects: 2 }), HOSTS)).toMatchObject(EXAMPLE);
  expect([flawOf(EXAMPLE), flawOf(hostedBy(EXAMPLE, HOSTS.with(2, 1)))]).toEqual([undefined, undefined]);
});

test("517 of the example's 10,000 hostings verify", () => {
  const choices = new Graph(EXAMPLE).feeders.map((own) =>
    [...EXAMPLE.processors.keys()].filter((p) => !own.includes(p)),
  );
  const hostings = gridPoints(choices.map(({ length }) => length)).map((picks) =>
    picks.map((pick, c) => choices[c][pick]),
  );
  expect([hostings.length, hostings.filter((hosts) => !flawOf(hostedBy(EXAMPLE, hosts))).length]).toEqual([
    10_000, 517,
  ]);
});

test('a syndrome accuses its processor, or both that share a datum', () => {
  expect(['100110', '000011', '000000'].map((text) => accused(EXAMPLE, bits(text)))).toEqual([[2], [0, 1], []]);
  // A host that only lies about its verdict is outside the model, and another takes the blame.
  expect(accused(EXAMPLE, bits('100000'))).toEqual([4]);
});

test("their p3's job can go to their p6, but not to p7, and on p5 it is confused with p8", () => {
  const readsTwo = (plan) => new Graph(plan).feeders.some((own) => new Set(own).size < own.length);
  expect([0, 1, 3, 4, 5, 6, 7].filter((to) => !readsTwo(withJobOn(to)))).toEqual([3, 5, 6]);
  expect([flawOf(withJobOn(5)), flawOf(withJobOn(6))]).toEqual([undefined, expect.any(Object)]);
  expect(confusion(new Graph(withJobOn(4)), [4, 7])).toMatchObject({ syndrome: bits('000100') });
  expect(accused(withJobOn(4), bits('000100'))).toEqual([4, 7]);
  expect(removeProcessor(EXAMPLE, 2)).toMatchObject({ rehosted: [], plan: { detects: 2, locates: true } });
});

test('the search agrees with listing every case, on plans with random hosts and merged jobs', () => {
  const random = new Random(1);
  const bases = [
    EXAMPLE,
    planChecks({ processors: 6, group: 3, detects: 3 }),
    planChecks({ processors: 2, detects: 4 }),
  ];
  const seen = new Set();
  for (let trial = 0; trial < 600; trial++) {
    let plan = bases[trial % 3];
    const everyone = [...plan.processors.keys()];
    const [gone, to] = [random.pick(everyone.slice(2)), random.pick(everyone)];
    const hosts = plan.checks.map(({ host }) => (random.chance(0.2) ? random.pick(everyone) : host));
    plan = hostedBy(plan, hosts);
    if (gone !== to && random.chance(0.5)) {
      const merged = afterMoves(plan, gone, [{ data: plan.processors[gone].produces, to }]);
      plan = hostedBy(
        merged,
        hosts.map((host) => (host === gone ? to : host)),
      );
    }
    const faults = random.between(1, plan.detects);
    const missed = flawOf({ ...plan, detects: faults, locates: false });
    expect(missed === undefined).toBe(detects(plan, faults));
    const { kind } = flawOf({ ...plan, detects: 1 }) ?? {};
    if (kind !== 'entangled') expect(kind === undefined).toBe(locates(plan));
    const syndrome = plan.checks.map(() => random.chance(0.25));
    expect(accused(plan, syndrome)).toEqual(suspects(plan, syndrome));
    seen.add(missed?.kind).add(kind);
  }
  expect(seen).toEqual(new Set([undefined, 'undetected', 'confused', 'entangled']));
});

test.each([
  [1, 3, 2],
  [2, 3, 2],
  [4, 3, 1],
  [16, 5, 2],
  [14, 4, 2],
  [64, 9, 2],
  [9, 4, 3],
  [27, 5, 3],
  [7, 3, 4],
  [[[0, 1], [2, 3], [4], [5, 6, 7], [8, 1], [9], [10], [11], [12]], 4, 2],
])('the plan for %j processors, checks of %i and %i faults holds in every case', (processors, group, faults) => {
  const plan = planChecks({ processors, group, detects: faults });
  expect([plan.detects, detects(plan, faults), locates(plan)]).toEqual([faults, true, true]);
});

test.each([
  [30, 4, 3],
  [20, 3, 5],
  [11, 3, 7],
])('each check for %i processors, checks of %i and %i faults holds on sound data', (processors, group, detects) => {
  const plan = planChecks({ processors, group, detects });
  const random = new Random(processors);
  const sum = (data, values) => data.reduce((total, datum) => total + values[datum], 0);
  const inputs = Array.from({ length: processors }, () => random.word());
  const values = [...inputs, ...plan.redundant.map(({ sums }) => sum(sums, inputs))];
  expect(
    plan.checks.filter(({ reads, against }) => sum(reads, values) !== values[against] || reads.length >= group),
  ).toEqual([]);
});

test('a lone grid for three faults has no sound host for its corner, so it gets one more check', () => {
  const plan = planChecks({ processors: 9, group: 4, detects: 3 });
  const published = { ...plan, locates: false, checks: plan.checks.slice(0, 7) };
  const withCornerOn = (host) => hostedBy(published, [-1, -1, -1, -1, -1, -1, host]);
  expect([...plan.processors.keys()].filter((host) => detects(withCornerOn(host), 3))).toEqual([]);
  expect([detects(withCornerOn(-1), 3), plan.checks.length, plan.redundant.length]).toEqual([true, 8, 7]);
});

test.each([
  [{ ...EXAMPLE, detects: 3 }, /with p\d p\d p\d faulty, errors in .* can pass every check/],
  [{ ...EXAMPLE, checks: EXAMPLE.checks.slice(1) }, /can pass every check|can both give/],
  [{ ...withJobOn(4), detects: 1 }, /a fault in p\d and a fault in p\d can both give the syndrome [01]{6}/],
  [{ ...EXAMPLE, checks: EXAMPLE.checks.map((check) => ({ ...check, basic: false })) }, /p0 and no fault/],
])('broken plan %# is refused with a case that breaks it', (plan, message) => {
  expect(() => verified(plan, 'it')).toThrow(message);
});

test.each([
  [4, 2, 4],
  [9, 3, 6],
])(
  '%i processors for %i faults lose one after another, and each plan claims only what holds',
  (processors, faults, steps) => {
    let plan = planChecks({ processors, detects: faults });
    const data = plan.processors.flatMap(({ produces }) => produces).sort();
    for (let gone = 0; gone < steps; gone++) {
      plan = removeProcessor(plan, gone).plan;
      expect(plan.processors.flatMap(({ produces }) => produces).sort()).toEqual(data);
      expect(plan.processors.every(({ produces }, p) => produces.length <= (p > gone ? 2 : 0))).toBe(true);
      expect(plan.checks.every(({ host }) => host > gone)).toBe(true);
      expect([detects(plan, plan.detects), !plan.locates || locates(plan)]).toEqual([true, true]);
    }
    expect(plan.detects).toBeLessThan(faults);
    expect(() => removeProcessor(plan, 0)).toThrow('p0 has been removed already');
  },
);

test.each([
  [{ processors: 0 }, 'the number of processors must be a whole number from 1'],
  [{ processors: 4, group: 2 }, 'the most data in a check, must be a whole number from 3'],
  [{ processors: [[0], [2]] }, 'no processor produces d1'],
  [{ processors: [[0, 1], [1]] }, 'p1 shares all of its data'],
  [{ processors: [[0, 0], [1]] }, 'p0 lists a datum twice'],
  [
    { processors: [[0, 3], [1, 3], [2, 3], [4]] },
    'no way to keep processors that share data in different checks of 3: p0 p1 p2',
  ],
])('%j is refused', (request, message) => {
  expect(() => planChecks(request)).toThrow(message);
});
