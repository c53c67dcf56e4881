// The error of each factorisation against its format, from the golden model, which the RTL equals bit for bit.
import { Random } from '../dist/base/random.js';
import { roughly } from '../dist/base/words.js';
import { matrixOf } from '../dist/data/matrix.js';
import { accuracyOf, worstOf } from '../dist/flows/numerics/accuracy.js';
import { factorMatrices } from '../dist/flows/numerics/formats.js';
import { FACTORISATIONS, randomInputs } from './matrices.js';
import { table } from './table.js';

const [WIDTHS, ORDERS, MATRICES] = [[16, 24, 32, 48], [4, 16], 200];

const row = table('Design', 'n', ...WIDTHS.map((width) => `${width}, ${(5 * width) / 8}`));
for (const [name, family] of Object.entries(FACTORISATIONS)) {
  for (const n of ORDERS) {
    const cells = [];
    for (const width of WIDTHS) {
      const [{ plan }, random] = [
        family({ n, width, ...(name === 'qr' && { rows: 2 * n }) }).blueprint.steps,
        new Random(n),
      ];
      const errors = [];
      for (let trial = 0; trial < MATRICES; trial++) {
        const inputs = Object.entries(randomInputs(plan, random)).map(([port, rows]) => [port, matrixOf(rows, port)]);
        const matrices = Object.fromEntries(inputs);
        const { outputs, mishaps } = factorMatrices(plan, matrices);
        if (mishaps.length === 0) errors.push(worstOf(await accuracyOf(plan, matrices, outputs)));
      }
      errors.sort((left, right) => left - right);
      const refused = errors.length < MATRICES ? ` (${MATRICES - errors.length})` : '';
      cells.push(`${roughly(errors[errors.length >> 1])} / ${roughly(errors.at(-1))}${refused}`);
    }
    row(`\`${name}\``, n, ...cells);
  }
}
