/** Every set of at most `most` units, each in rising order. */
export function faultSets(units, most, from = 0) {
  const starts = most === 0 ? [] : Array.from({ length: units - from }, (_, step) => from + step);
  return [[], ...starts.flatMap((unit) => faultSets(units, most - 1, unit + 1).map((rest) => [unit, ...rest]))];
}

export function isArbitrary([tester, tested], faulty, model) {
  return faulty.includes(tester) && !(model === 'bgm' && faulty.includes(tested));
}

/** Every syndrome that a model allows for a set of faulty units. */
export function syndromesOf({ tests }, faulty, model) {
  return tests.reduce(
    (syndromes, test) =>
      (isArbitrary(test, faulty, model) ? [false, true] : [faulty.includes(test[1])]).flatMap((result) =>
        syndromes.map((before) => [...before, result]),
      ),
    [[]],
  );
}
