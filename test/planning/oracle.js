// The definitions of detection and location, case by case, to hold the search against.

function subsets(items, most = Infinity) {
  return items
    .reduce((sets, item) => [...sets, ...sets.filter((set) => set.length < most).map((set) => [...set, item])], [[]])
    .slice(1);
}

const working = (plan) => [...plan.processors.keys()].filter((p) => plan.processors[p].produces.length > 0);

/** 0, 1, or undefined where the check may show either. */
function verdicts(plan, faulty, errors) {
  return plan.checks.map(({ reads, against, host }) => {
    const seen = [...reads, against].filter((datum) => errors.includes(datum)).length;
    return faulty.includes(host) || seen > 1 ? undefined : seen;
  });
}

function patterns(plan, faulty) {
  return faulty.reduce(
    (earlier, p) => earlier.flatMap((errors) => subsets(plan.processors[p].produces).map((own) => [...errors, ...own])),
    [[]],
  );
}

export function detects(plan, faults) {
  return subsets(working(plan), faults).every((faulty) =>
    patterns(plan, faulty).every((errors) => verdicts(plan, faulty, errors).includes(1)),
  );
}

function outcomes(plan, p) {
  return patterns(plan, [p]).map((errors) => verdicts(plan, [p], errors));
}

function agree(plan, left, right) {
  return plan.checks.every(
    ({ basic }, c) => !basic || left[c] === undefined || right[c] === undefined || left[c] === right[c],
  );
}

/** The processors that can give this syndrome alone. */
export function suspects(plan, syndrome) {
  return working(plan).filter((p) => outcomes(plan, p).some((shown) => agree(plan, shown, syndrome.map(Number))));
}

/** For plans in which a class has two members at most. */
export function locates(plan) {
  const shown = plan.processors.map((_, p) => outcomes(plan, p));
  const share = (p, q) => plan.processors[p].produces.some((datum) => plan.processors[q].produces.includes(datum));
  const confused = (p, q) => shown[p].some((left) => shown[q].some((right) => agree(plan, left, right)));
  const quiet = plan.checks.map(() => false);
  return (
    suspects(plan, quiet).length === 0 &&
    working(plan).every((p) => working(plan).every((q) => share(p, q) || !confused(p, q)))
  );
}
