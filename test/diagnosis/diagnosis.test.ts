import { describe, expect, test } from 'vitest';
import { count } from '../../src/base/collections.js';
import { Random } from '../../src/base/random.js';
import { MODELS, objectionTo } from '../../src/diagnosis/diagnose.js';
import { bitsOf, PRIMITIVE, sequenceOf, tapRank } from '../../src/diagnosis/lfsr.js';
import { diagnose, meshTests, ringTests, testOrder, toReplace, torusTests } from '../../src/index.js';
import { faultSets, isArbitrary, syndromesOf } from '../support/syndromes.js';

/** Chen's chance that so many taps, drawn at random from the whole period, are linearly dependent. */
function dependenceChance(degree, taps) {
  if (taps > degree) return 1;
  // Each factor is 1 less a small share, which logarithms keep.
  const shareOf = (tap) => (2 ** (tap - degree) - (1 + tap) * 2 ** -degree) / (1 - (1 + tap) * 2 ** -degree);
  return -Math.expm1(count(taps).reduce((sum, tap) => sum + Math.log1p(-shareOf(tap)), 0)) || 0;
}

describe("Chen's dependence of taps", () => {
  const small = { degree: 4, powers: [1, 0] };
  const patternsAt = (offsets) => {
    const bits = sequenceOf(small, 1n, 30);
    return new Set(count(15).map((time) => offsets.map((offset) => bits[time + offset]).join(''))).size;
  };

  test('the probabilities of his table', () => {
    expect(dependenceChance(10, 3)).toBeCloseTo(0.000979432, 9);
    expect(dependenceChance(20, 16)).toBeCloseTo(0.061086829, 9);
    expect(dependenceChance(30, 20)).toBeCloseTo(0.000976048, 9);
    expect([dependenceChance(4, 5), dependenceChance(4, 2)]).toEqual([1, 0]);
  });

  test('the probability is the share of dependent sets of offsets', () => {
    for (const taps of [3, 4]) {
      const sets = faultSets(15, taps).filter((set) => set.length === taps);
      const dependent = sets.filter((offsets) => tapRank(small, offsets) < taps);
      expect(dependent.length / sets.length).toBeCloseTo(dependenceChance(4, taps), 12);
    }
  });

  test('the ranks of his example, and the patterns that they give', () => {
    expect(sequenceOf(small, 1n, 15).join('')).toBe('100010011010111');
    expect([tapRank(small, [11, 9, 8, 0]), patternsAt([11, 9, 8, 0])]).toEqual([3, 8]);
    expect([tapRank(small, [0, 2, 3, 11]), patternsAt([0, 2, 3, 11])]).toEqual([4, 15]);
  });

  test('every polynomial in use is primitive', () => {
    // With a prime degree and no root, a polynomial is irreducible exactly if x^(2^degree) is x.
    const isIrreducible = ({ degree, powers }) => {
      let power = 2n;
      for (let step = 0; step < degree; step++) {
        power = BigInt(`0b${[...power.toString(2)].join('0')}`);
        for (let high; (high = power >> BigInt(degree));)
          power = powers.reduce((sum, low) => sum ^ (high << BigInt(low)), BigInt.asUintN(degree, power));
      }
      return power === 2n && powers.length % 2 === 0;
    };
    const isMersennePrime = (degree) =>
      count(degree - 2).reduce((term) => (term * term - 2n) % ((1n << BigInt(degree)) - 1n), 4n) === 0n;
    expect(PRIMITIVE.filter((one) => !isIrreducible(one) || !isMersennePrime(one.degree))).toEqual([]);
    expect([isIrreducible({ degree: 17, powers: [4, 0] }), isMersennePrime(11)]).toEqual([false, false]);
    expect(bitsOf(small)).toBe(0b10011n);
  });
});

describe('the decoders', () => {
  const failing = ({ tests }, failed) => tests.map((test) => failed.includes(test.join('')));

  test.each([
    ['pmc', 'a ring of 5', ringTests(5, 2), 2, 181],
    ['pmc', 'a ring of 7', ringTests(7, 3), 3, 19_321],
    ['pmc', 'a 4x4 torus', torusTests(4, 4), 2, 1985],
    [
      'bgm',
      'a two-way ring of 5',
      {
        units: 5,
        tests: ringTests(5, 1).tests.flatMap(([a, b]) => [
          [a, b],
          [b, a],
        ]),
      },
      2,
      121,
    ],
    ['bgm', 'a 4x4 mesh', meshTests(4, 4), 2, 7793],
  ])('%s names every fault set of %s, whatever the faulty testers say', (model, _, graph, faults, total) => {
    const cases = faultSets(graph.units, faults).flatMap((set) =>
      syndromesOf(graph, set, model).map((syndrome) => [set, diagnose(graph, syndrome, { faults, model })]),
    );
    expect(cases.filter(([set, named]) => set.join() !== String(named))).toEqual([]);
    expect(cases).toHaveLength(total);
  });

  test.each(['pmc', 'bgm'])('%s agrees with brute force on every syndrome of random graphs', (model) => {
    const random = new Random(5);
    const seen = { accepted: 0, refused: 0, undiagnosable: 0 };
    while (seen.accepted < 25) {
      const [units, faults] = [random.between(3, 5), random.between(1, 2)];
      const tests = ringTests(units, units).tests.filter(() => random.chance(0.5));
      const graph = { units, tests };
      const explanations = new Map();
      let isAmbiguous = false;
      for (const set of faultSets(units, faults)) {
        for (const syndrome of syndromesOf(graph, set, model)) {
          isAmbiguous ||= explanations.has(syndrome.join());
          explanations.set(syndrome.join(), set);
        }
      }
      const isRefused = objectionTo(graph, faults, MODELS[model]) !== undefined;
      // Meyer's PMC decoder asks for more than that the graph be diagnosable.
      if (model === 'bgm' || isAmbiguous) expect(isRefused).toBe(isAmbiguous);
      seen[isRefused ? 'refused' : 'accepted']++;
      for (const word of isRefused || tests.length > 11 ? [] : count(2 ** tests.length)) {
        const syndrome = tests.map((_, test) => ((word >> test) & 1) === 1);
        const expected = explanations.get(syndrome.join()) ?? 'undiagnosable';
        expect(String(diagnose(graph, syndrome, { faults, model }))).toBe(String(expected));
        seen.undiagnosable += Number(expected === 'undiagnosable');
      }
    }
    expect(Math.min(seen.refused, seen.undiagnosable)).toBeGreaterThan(0);
  });

  test('two faulty testers that back each other are found by their scores', () => {
    const ring = ringTests(5, 2);
    expect(diagnose(ring, failing(ring, ['02', '12', '13', '30', '40', '41']), { faults: 2 })).toEqual([0, 1]);
  });

  test("the graph on which Meyer's BGM decoder names a good unit", () => {
    const tests = ['02', '03', '04', '12', '14', '20', '21', '23', '31', '40'].map((test) => [...test].map(Number));
    const syndrome = tests.map(([, tested]) => tested !== 3);
    expect(diagnose({ units: 5, tests }, syndrome, { faults: 2, model: 'bgm' })).toEqual([0, 1]);
  });

  test('a graph that cannot diagnose, and a syndrome that is not its own, are refused', () => {
    const attempt =
      (graph, options, syndrome = graph.tests.map(() => false)) =>
      () =>
        diagnose(graph, syndrome, options);
    expect(attempt(torusTests(4, 4), { faults: 3 })).toThrow('cannot diagnose 3 faults: unit 0 has 2 testers');
    expect(attempt(meshTests(4, 4), { faults: 2 })).toThrow('units 0 and 1 test each other');
    expect(attempt(meshTests(2, 2), { faults: 2, model: 'bgm' })).toThrow('no other test tells which');
    expect(attempt(ringTests(5, 2), { faults: 2 }, [true])).toThrow('10 tests, and the syndrome 1');
    expect(attempt(ringTests(3, 1), { faults: 1 }, [0, 1, 0])).toThrow('or false, not 0');
    expect(attempt({ units: 2, tests: [[0, 2]] }, { faults: 1 })).toThrow('a unit in a test');
    expect(attempt({ units: 2, tests: [[1, 1]] }, { faults: 1 })).toThrow('no unit tests itself');
  });
});

describe('replace and retest', () => {
  /** The mean rounds and good units thrown away, over every fault set and every outcome of a fair coin. */
  function means(graph, faults, policy) {
    const sets = faultSets(graph.units, faults).filter((set) => set.length === faults);
    const total = [0, 0];
    const play = (faulty, replaced, before, chance) => {
      const stays = (test) => before && graph.tests[test].every((unit) => !before.fresh.includes(unit));
      const open = count(graph.tests.length).filter(
        (test) => !stays(test) && isArbitrary(graph.tests[test], faulty, 'pmc'),
      );
      for (const word of count(2 ** open.length)) {
        const syndrome = graph.tests.map(([, tested], test) =>
          stays(test)
            ? before.syndrome[test]
            : open.includes(test)
              ? ((word >> open.indexOf(test)) & 1) === 1
              : faulty.includes(tested),
        );
        const [fresh, share] = [toReplace(graph, syndrome, { policy, replaced }), chance / 2 ** open.length];
        if (fresh.length === 0) continue;
        total[0] += share;
        total[1] += share * fresh.filter((unit) => !faulty.includes(unit)).length;
        const left = faulty.filter((unit) => !fresh.includes(unit));
        play(left, [...replaced, ...fresh], { syndrome, fresh }, share);
      }
    };
    // A ring looks the same from every unit, so one set stands for its rotations.
    const rotations = (set) =>
      count(graph.units).map((turn) =>
        set
          .map((unit) => (unit + turn) % graph.units)
          .sort()
          .join(),
      );
    for (const set of sets.filter((one) => rotations(one).sort()[0] === one.join()))
      play(set, [], undefined, new Set(rotations(set)).size / sets.length);
    return total;
  }

  test.each([
    [2, 'fast', 1.275, 1.3],
    [2, 'frugal', 2.66484375, 0.36875],
    [3, 'fast', 1.05, 1.6],
    [3, 'frugal', 2.586279296875, 0.273046875],
  ])("Butler's table: 4 faults in a ring of 6 with reach %i, %s", (reach, policy, rounds, discarded) => {
    expect(means(ringTests(6, reach), 4, policy)).toEqual([expect.closeTo(rounds, 9), expect.closeTo(discarded, 9)]);
  });
});

describe('the order of tests in a k-out-of-n row', () => {
  test("Chang, Shi and Fuchs's example", () => {
    const { steps, expectedTime } = testOrder({
      needed: 3,
      survival: [0.7, 0.9, 0.8, 0.5, 0.6],
      times: [1, 1.7, 1.6, 1.2, 1.5],
    });
    expect(expectedTime).toBeCloseTo(5.0441, 4);
    const after = (afterPass, key, amount) =>
      new Set(steps.filter((step) => step.afterPass === afterPass && step[key] === amount).map(({ unit }) => unit + 1));
    expect([steps[0].unit + 1, after(true, 'passes', 1), after(true, 'passes', 2)]).toEqual([
      1,
      new Set([3]),
      new Set([2]),
    ]);
    expect([after(false, 'failures', 1), after(false, 'failures', 2)]).toEqual([new Set([4]), new Set([5])]);
  });

  test('no order is quicker, and none tests a unit twice', () => {
    const random = new Random(9);
    for (const units of count(60).map(() => random.between(1, 6))) {
      const [survival, times] = [10, 3].map((scale) => count(units).map(() => random.between(1, 9) / scale));
      const needed = random.between(1, units);
      const isOver = (untested, left) => left === 0 || left > untested.length;
      const cost = (untested, left, unit, then) => {
        const rest = untested.filter((other) => other !== unit);
        return (
          times[unit] + survival[unit] * then(rest, left - 1, true) + (1 - survival[unit]) * then(rest, left, false)
        );
      };
      const best = (untested, left) =>
        isOver(untested, left) ? 0 : Math.min(...untested.map((unit) => cost(untested, left, unit, best)));
      const { steps, expectedTime } = testOrder({ needed, survival, times });
      const followed = (untested, left, afterPass) => {
        if (isOver(untested, left)) return 0;
        const [passes, tested] = [needed - left, units - untested.length];
        const { unit } = steps.find(
          (step) => step.passes === passes && step.failures === tested - passes && step.afterPass === afterPass,
        );
        expect(untested).toContain(unit);
        return cost(untested, left, unit, followed);
      };
      expect(followed(count(units), needed, true)).toBeCloseTo(best(count(units), needed), 9);
      expect(expectedTime).toBeCloseTo(best(count(units), needed), 9);
    }
  });

  test('a chance that is no chance is refused', () => {
    expect(() => testOrder({ needed: 1, survival: [0.5, 1] })).toThrow('between 0 and 1, not 1');
    expect(() => testOrder({ needed: 3, survival: [0.5, 0.5] })).toThrow('the units needed');
  });
});
