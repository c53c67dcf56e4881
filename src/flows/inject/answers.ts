// What faults did to a model's answer.
import { own } from '../../base/index.js';
import type { Program } from '../../compiler/index.js';
import type { Tally } from '../../faults/index.js';
import { nameOf } from '../../network/index.js';

export interface AnswerCounts {
  readonly trials: number;
  readonly silent: number;
  readonly hung: number;
  /** The inference ended as if all were well, and with another top class. */
  readonly misclassified: number;
}

/** By the layer that was running when a trial's first fault came. */
export interface Answers extends AnswerCounts {
  readonly layers: readonly (AnswerCounts & { readonly name: string; readonly operator: string })[];
}

export function answersOf({ steps }: Program, { byLayer, misclassified }: Tally): Answers {
  const layers = steps
    .filter(({ descriptors }) => descriptors > 0)
    .map(({ layer }) => {
      const [name, outcomes] = [nameOf(layer), own(byLayer, nameOf(layer))];
      const trials = outcomes ? Object.values(outcomes).reduce((total, some) => total + some, 0) : 0;
      const { silent = 0, hung = 0 } = outcomes ?? {};
      return { name, operator: layer.operator, trials, silent, hung, misclassified: own(misclassified, name) ?? 0 };
    });
  const total = (key: keyof AnswerCounts): number => layers.reduce((sum, layer) => sum + layer[key], 0);
  return {
    trials: total('trials'),
    silent: total('silent'),
    hung: total('hung'),
    misclassified: total('misclassified'),
    layers,
  };
}
