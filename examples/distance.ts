// The city-block distance from each point to each centre, with parameters for -p.
// The cell is not linear, so checksum refuses it and duplicate protects it.
import { array, bitsFor, duplicate, family, input, kernel, output, parameter, uint } from 'systolith';

export default family({
  name: 'distance',
  about: 'City-block distances.',
  parameters: {
    features: parameter.integer({ min: 1, max: 64, default: 4, about: 'Coordinates of a point' }),
    centres: parameter.integer({ min: 1, max: 64, default: 3, about: 'Centres held in the array' }),
  },
  build: ({ features, centres }) => {
    const distance = kernel('distance', {
      about: 'd[p][c] is the sum over f of |point[p][f] - centre[c][f]|.',
      indices: ['p', 'c', 'f'],
      streams: {
        point: input(uint(8), { along: 'c' }),
        centre: input(uint(8), { along: 'p', subscripts: ['c', 'f'] }),
        d: output(uint(8 + bitsFor(features)), { along: 'f' }),
      },
      cell: ({ point, centre, d }) => ({ d: d.add(point.sub(centre).abs()) }),
    });
    return array(distance, { project: 'p', size: { f: features, c: centres } }).protect(duplicate());
  },
});
