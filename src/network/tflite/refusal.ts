// What a sound model may have that we do not run, and what its owner can do about it.
import { own } from '../../base/index.js';

/** Its message follows the name of a layer. */
export class Refusal extends Error {}

export const QUANTISE = `Convert the model with full integer quantisation: give TFLiteConverter a representative_dataset, and set
target_spec.supported_ops to [tf.lite.OpsSet.TFLITE_BUILTINS_INT8].`;

export const FIX_BATCH = 'Convert the model with a fixed batch size of 1.';

const FUSE = 'Put it straight after a convolution, a dense layer or an addition, so that the converter fuses the two.';
const USE_RELU =
  'Train with ReLU or ReLU6 in its place. If it is the last layer, leave it out and apply it in your program.';
const PAD = 'Give the next layer padding="same" in its place.';
const DILATION = 'A convolution with a dilation makes these. Use one without.';

const ADVICE: Readonly<Record<string, string>> = {
  MEAN: 'For a global average, use AveragePooling2D with a window as large as the image.',
  REDUCE_MAX: 'For a global maximum, use MaxPooling2D with a window as large as the image.',
  MUL: 'If it is a batch normalisation, put that straight after a convolution, so that the converter folds it in.',
  ...{ SHAPE: FIX_BATCH, STRIDED_SLICE: FIX_BATCH, PACK: FIX_BATCH, RELU: FUSE, RELU6: FUSE, PAD, PADV2: PAD },
  ...{
    LOGISTIC: USE_RELU,
    TANH: USE_RELU,
    LEAKY_RELU: USE_RELU,
    PRELU: USE_RELU,
    HARD_SWISH: USE_RELU,
    GELU: USE_RELU,
  },
  ...{ SPACE_TO_BATCH_ND: DILATION, BATCH_TO_SPACE_ND: DILATION },
};

export function adviceOn(operator: string): string {
  return own(ADVICE, operator) ?? 'Replace it, or cut the model there and do the rest in your program.';
}
