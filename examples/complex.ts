// A complex matrix product in fixed point: four inputs and two outputs, and linear, so checksum applies.
import { array, checksum, input, kernel, output, sint } from 'systolith';

const sample = sint(8, 6);
const total = sint(20, 12);

const complex = kernel('complex_product', {
  about: 'y = x w, in complex numbers.',
  indices: ['t', 'beam', 'sensor'],
  streams: {
    xr: input(sample, { along: 'beam' }),
    xi: input(sample, { along: 'beam' }),
    wr: input(sample, { along: 't' }),
    wi: input(sample, { along: 't' }),
    yr: output(total, { along: 'sensor' }),
    yi: output(total, { along: 'sensor' }),
  },
  cell: ({ xr, xi, wr, wi, yr, yi }) => ({
    yr: yr.add(xr.mul(wr).sub(xi.mul(wi)).named('real_part')),
    yi: yi.add(xr.mul(wi).add(xi.mul(wr)).named('imaginary_part')),
  }),
});

export default array(complex, { project: 't', size: { sensor: 3, beam: 2 } }).protect(checksum());
