import { allOf, array, family, indices, input, kernel, local, output } from '../language.js';
import { parameter, select, sint, UsageError, type Design } from '../language.js';

const SIDE = { min: 3, max: 128, default: 5, fits: 'u' };
const OMEGA_FRAC = 12;

/** Tseng's over-relaxation, on a schedule that gives the very bits of one sweep after another. */
export const relaxation = family({
  name: 'relaxation',
  about: "Sweeps of successive over-relaxation for Laplace's equation, on a grid whose border is fixed.",
  parameters: {
    rows: parameter.integer({ ...SIDE, fitsAxis: 'rows', about: 'Rows of the grid, with its border' }),
    cols: parameter.integer({ ...SIDE, fitsAxis: 'columns', about: 'Its columns' }),
    sweeps: parameter.integer({ min: 1, max: 4096, default: 8, about: 'How often each point is relaxed' }),
    omega: parameter.real({ above: 0, below: 2, default: 1.25, about: 'The factor, to 12 binary places' }),
    width: parameter.integer({ min: 2, max: 56, default: 16, about: 'Bits in each value of u' }),
    frac: parameter.integer({ min: 0, max: 56, default: 8, about: 'Those after the binary point' }),
  },
  build: ({ rows, cols, sweeps, omega, width, frac }): Design => {
    const factor = Math.round(omega * 2 ** OMEGA_FRAC);
    if (factor === 0 || factor === 2 ** (OMEGA_FRAC + 1))
      throw new UsageError(`omega rounds to ${Math.round(omega)}, at which nothing converges.`);
    // No step, rounded or not, raises the sum of the squared differences between neighbours. That bounds any overshoot.
    const links = (rows - 1) * (cols - 2) + (rows - 2) * (cols - 1);
    const overshoot = omega <= 1 ? 1 : 1 + Math.sqrt(links * (Math.min(rows, cols) - 1));
    const value = sint(width + Math.ceil(Math.log2(overshoot)), frac);
    const [k, i, j] = indices('k', 'i', 'j');

    const sor = kernel('relaxation', {
      about: `v is u after ${sweeps} sweeps of over-relaxation by ${factor / 2 ** OMEGA_FRAC}. Its border stays as it is.`,
      indices: ['k', 'i', 'j'],
      streams: {
        u: input(sint(width, frac), { subscripts: [i, j], where: k.eq(0) }),
        old: local(value, { along: 'k' }),
        north: local(value, { along: 'i' }),
        west: local(value, { along: 'j' }),
        south: local(value, { along: { k: 1, i: -1 } }),
        east: local(value, { along: { k: 1, j: -1 } }),
        v: output(value, { subscripts: [i, j], where: k.eq(k.last) }),
      },
      cell: ({ u, old, north, west, south, east }) => {
        const residual = north.add(west).add(south.add(east)).sub(old.shl(2)).named('residual');
        const step = residual.mul(factor / 2 ** (OMEGA_FRAC + 2)).round(frac);
        const isInside = allOf([i.gt(0), i.lt(i.last), j.gt(0), j.lt(j.last)]);
        const fresh = select(k.eq(0), u, select(isInside, old.add(step).wrap(value), old)).named('fresh');
        return { old: fresh, north: fresh, west: fresh, south: fresh, east: fresh, v: fresh };
      },
      model: ({ u: v }) => {
        const at = (place: number): bigint => v[place] ?? 0n;
        for (let sweep = 0; sweep < sweeps; sweep++) {
          for (let place = cols; place < cols * (rows - 1); place++) {
            if (place % cols === 0 || place % cols === cols - 1) continue;
            const residual = at(place - cols) + at(place - 1) + at(place + 1) + at(place + cols) - 4n * at(place);
            v[place] = at(place) + ((BigInt(factor) * residual + (2n << BigInt(OMEGA_FRAC))) >> BigInt(OMEGA_FRAC + 2));
          }
        }
        return { v };
      },
    });
    // prettier-ignore
    return array(sor, { schedule: [2, 1, 1], space: [[0, 1, 0], [0, 0, 1]], size: { k: sweeps + 1, i: rows, j: cols } });
  },
});
