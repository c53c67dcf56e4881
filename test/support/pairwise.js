export function fullCross(factors) {
  return Object.entries(factors).reduce(
    (cases, [name, levels]) => cases.flatMap((partial) => levels.map((level) => ({ ...partial, [name]: level }))),
    [{}],
  );
}

function pairsIn(choice) {
  const settings = Object.entries(choice).map((setting) => setting.join('='));
  return settings.flatMap((first, index) => settings.slice(index + 1).map((second) => `${first} ${second}`));
}

/** Few cases in which every two levels of different factors meet, chosen greedily. */
export function pairwise(factors) {
  const candidates = fullCross(factors);
  const open = new Set(candidates.flatMap(pairsIn));
  const gain = (choice) => pairsIn(choice).filter((pair) => open.has(pair)).length;
  const chosen = [];
  while (open.size > 0) {
    chosen.push(candidates.reduce((best, choice) => (gain(choice) > gain(best) ? choice : best)));
    for (const pair of pairsIn(chosen.at(-1))) open.delete(pair);
  }
  return chosen;
}

export const MATMUL_FACTORS = {
  shape: ['1x1', '1x4', '4x1', '3x5'],
  width: [1, 8, 18, 64],
  dataflow: ['ws', 'os', 'is', 'row'],
  protect: ['none', 'duplicate', 'checksum', 'residue', 'tmr', 'checksum-correct'],
  signed: [true, false],
};

export function matmulOptions({ shape, protect, ...rest }) {
  const [rows, cols] = shape.split('x');
  return { parameters: { rows, cols, ...rest }, protect };
}
