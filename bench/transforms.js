import { synth } from '../src/index.js';
import { areaCell, FLIP_SCHEMES } from './support/campaigns.js';
import { code } from './support/format.js';

const MAPPING = '1,1,1/0,1,0/0,0,1';

export default {
  title: 'Area under a transform',
  tables: [
    {
      method: `The gate area of a 4×4 int8 \`matmul\` with \`--mapping ${MAPPING}\`, buffers included, and what each
        scheme adds.`,
      headings: ['Scheme', 'Area'],
      rows: FLIP_SCHEMES.map((protect) => ({
        labels: [code(protect)],
        scheme: protect,
        measure: async () => [
          areaCell(protect, await synth('matmul', { parameters: { rows: 4, cols: 4 }, mapping: MAPPING, protect })),
        ],
      })),
    },
  ],
};
