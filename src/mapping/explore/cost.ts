import { quote, requireOptions, UsageError, type Dictionary } from '../../base/index.js';
import { lengthOf, type Shape } from './shape.js';

/** Esonu's constants, by his names. Areas are in µm², Dint in seconds and Fs in hertz. */
const DEFAULTS = {
  ...{ Ape: 2.5e6, Ad: 5e4, AL: 4.8e3, Dint: 1.7e-9, Fs: 1e7, W: 2, eta: 1 },
  // The weights of the objective's terms, and whether each limit on speedup counts.
  ...{ c1: 1, c2: 1, c3: 1, c4: 1, SP1: 1, SP2: 1, SP3: 1, SP4: 1 },
};

type CostModel = Readonly<typeof DEFAULTS>;

export interface Cost {
  /** Registers in a PE beyond one for each link. */
  readonly du: number;
  /** Routing complexity, in which the second axis counts double. */
  readonly K: number;
  /** The ports of all the PEs. */
  readonly io: number;
  /** In µm², and seconds. */
  readonly area: number;
  readonly time: number;
  /** Speedup for each PE, under the tightest limit. */
  readonly speedup: number;
  /** Area times time squared, and the compound objective, both in µm² s². */
  readonly at2: number;
  readonly cof: number;
}

export function costModel(given: Dictionary<number | string>): CostModel {
  requireOptions(given, Object.keys(DEFAULTS), 'the cost model');
  const entries = Object.entries(given).map(([name, text]) => {
    const [value, isDivisor] = [String(text).trim() === '' ? NaN : Number(text), name === 'Fs' || name === 'eta'];
    if (!Number.isFinite(value) || value < 0 || (isDivisor && value === 0)) {
      throw new UsageError(`${name} must be a number ${isDivisor ? 'above 0' : 'of 0 or more'}, not ${quote(text)}.`);
    }
    return [name, value] as const;
  });
  return { ...DEFAULTS, ...Object.fromEntries(entries) };
}

export function costOf({ pes, cycles, longestLink, links }: Shape, points: number, model: CostModel): Cost {
  const { Ape, Ad, AL, Dint, Fs, W, eta, c1, c2, c3, c4 } = model;
  const moving = links.filter((link) => lengthOf(link) > 0).length;
  const du = links.reduce((sum, { delay }) => sum + delay - 1, 0);
  const K = links.reduce((sum, { step: [x = 0, y = 0] }) => sum + Math.abs(x) + 2 * Math.abs(y), 0);
  const io = 2 * pes * moving;
  const [area, time] = [pes * (Ape + du * Ad + K * AL), cycles * (1 / Fs + longestLink * Dint)];
  const limits = [
    [model.SP1, pes],
    [model.SP2, eta * pes],
    [model.SP3, Fs * Dint * pes ** 2.5],
    [model.SP4, eta * io * Math.sqrt(pes)],
  ] as const;
  // A limit that is turned off is left out. Multiplied by 0, as the thesis has it, it would always be the least.
  const tightest = Math.max(0, ...limits.map(([counts, divisor]) => (counts > 0 ? divisor : 0)));
  const speedup = tightest > 0 ? points / (cycles * tightest) : 0;
  const at2 = area * time ** 2;
  const cof = at2 * (c1 * (moving < links.length ? W : 0) + c2 * longestLink + c3 + c4 * pes * speedup);
  return { du, K, io, area, time, speedup, at2, cof };
}
