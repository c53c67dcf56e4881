import { code } from './support/format.js';
import { accuracyOf, factorMatrices, matrixOf, planOf, Random, roughly, worstOf } from './support/internals.js';
import { FACTORISATIONS, randomInputs } from './support/matrices.js';

const [WIDTHS, ORDERS, MATRICES] = [[16, 24, 32, 48], [4, 16], 200];

async function errorsAt(name, n, width) {
  const plan = planOf(FACTORISATIONS[name]({ n, width, ...(name === 'qr' && { rows: 2 * n }) }));
  const [random, errors] = [new Random(n), []];
  for (let trial = 0; trial < MATRICES; trial++) {
    const inputs = Object.entries(randomInputs(plan, random)).map(([port, rows]) => [port, matrixOf(rows, port)]);
    const matrices = Object.fromEntries(inputs);
    const { outputs, exceptions } = factorMatrices(plan, matrices);
    if (exceptions.length === 0) errors.push(worstOf(await accuracyOf(plan, matrices, outputs)));
  }
  errors.sort((left, right) => left - right);
  const refused = errors.length < MATRICES ? ` (${MATRICES - errors.length})` : '';
  return `${roughly(errors[errors.length >> 1])} / ${roughly(errors.at(-1))}${refused}`;
}

export default {
  title: 'Accuracy',
  tables: [
    {
      method: `The largest of the [relative errors that \`run\` reports](factorisations.md#numbers), as the median and
        the worst of ${MATRICES} matrices, by \`width\` and \`frac\`. They come from the golden model, which the RTL
        equals bit for bit. Entries are uniform in ±1. \`cholesky\` has a Gram matrix of such entries, and \`qr\` has 2n
        rows. In brackets is the number of matrices that raised the singular or the overflow cause.`,
      headings: ['Design', 'n', ...WIDTHS.map((width) => `${width}, ${(5 * width) / 8}`)],
      rows: Object.keys(FACTORISATIONS).flatMap((name) =>
        ORDERS.map((n) => ({
          labels: [code(name), `${n}`],
          measure: () => Promise.all(WIDTHS.map((width) => errorsAt(name, n, width))),
        })),
      ),
    },
  ],
};
