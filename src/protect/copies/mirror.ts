import { MONITOR_PARAMETER } from '../guarantees.js';
import { defineScheme } from '../scheme.js';
import { compare } from '../verdict.js';
import { againstStuckPes, copiedMapping, judged } from './copies.js';
import { copyOf } from './lanes.js';
import { BASE_PARAMETER, mirroredSite, reflectionOf } from './reflection.js';

export const mirror = defineScheme({
  name: 'mirror',
  about: "Esonu's second, mirrored product in the same PEs, compared with the first.",
  parameters: { base: BASE_PARAMETER, monitor: MONITOR_PARAMETER },
  replacesMapping: ({ base }) => base !== undefined,
  suits: (blueprint) => typeof reflectionOf(blueprint, undefined) !== 'string',
  apply: (blueprint, { base, monitor }) => {
    const reflection = reflectionOf(blueprint, base);
    if (typeof reflection === 'string') return { refusal: reflection };
    const { product, rowOf, timeOf, pairOf } = reflection;
    const mapping = copiedMapping(product, {
      about: 'two copies that mirror each other',
      copies: 2,
      ownLanes: true,
      slotOf: (point, gap) => ({
        time: timeOf(point, gap),
        site: [rowOf(point), ...mirroredSite(reflection, point, copyOf(point) === 1)],
      }),
    });
    return judged(mapping, { rule: compare, corrects: false, judgeOf: pairOf }, againstStuckPes('detects'), monitor);
  },
});
