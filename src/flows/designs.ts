import { accelerator } from '../accelerator/index.js';
import * as designs from '../designs/index.js';
import { catalogue, type Family } from '../base/index.js';
import type { Design } from '../design/index.js';

const ORDER = `matmul accelerator matadd vecmat fir conv2d edit-distance substring-distance closure lu solve faddeev cholesky qr dft
  relaxation stack priority-queue arbiter programmable`;

export const DESIGNS = catalogue([...Object.values(designs), accelerator] as Family<Design>[], ORDER);
