import {
  array,
  bitsFor,
  family,
  indices,
  input,
  kernel,
  output,
  parameter,
  UsageError,
  type Design,
} from '../language.js';
import { EXTENT, fixedPoint, flow, frac, pack, pipeline, signed, width } from './operands.js';
import { FINISH, requantised } from './requantise.js';

const SIDE = { min: 1, max: 2 ** 16 };
const KERNEL = { min: 1, max: 64, fits: 'w' };

/** As TensorFlow pads: the smaller half comes first. `after` is how far past the image the last window may reach. */
function along(
  extent: number,
  side: number,
  stride: number,
  isPadded: boolean,
): Record<'outputs' | 'before' | 'after', number> {
  const outputs = Math.ceil((isPadded ? extent : extent - side + 1) / stride);
  const excess = (outputs - 1) * stride + side - extent;
  const before = Math.max(0, excess) >> 1;
  return { outputs, before, after: excess - before };
}

export const conv2d = family({
  name: 'conv2d',
  about: 'A convolution of images of any height, a pixel in each beat, with line buffers.',
  parameters: {
    imageWidth: parameter.integer({ ...SIDE, default: 8, fits: 'x', fitsAxis: 1, about: 'Pixels in a line of x' }),
    imageHeight: parameter.integer({
      ...{ ...SIDE, fits: 'x', fitsAxis: 0 },
      about: 'For same with a stride: the height whose padding every image gets; a multiple of the stride by default',
    }),
    channels: parameter.integer({ ...EXTENT, default: 1, fits: 'x', fitsAxis: 2, about: 'Values in a pixel of x' }),
    filters: parameter.integer({ ...EXTENT, default: 2, fits: 'w', fitsAxis: 0, about: 'Values in a pixel of y' }),
    kernelHeight: parameter.integer({ ...KERNEL, default: 3, fitsAxis: 1, about: 'Rows of a filter' }),
    kernelWidth: parameter.integer({ ...KERNEL, default: 3, fitsAxis: 2, about: 'Columns of a filter' }),
    stride: parameter.integer({ min: 1, max: 64, default: 1, about: 'Pixels from one window to the next' }),
    strideDown: parameter.integer({ min: 1, max: 64, about: 'Lines from one window to the next, if not stride' }),
    padding: parameter.choice(['same', 'valid'], {
      default: 'same',
      about: 'Zeros around the image, as in TensorFlow, or none',
    }),
    width,
    frac,
    signed,
    keepW: parameter.flag({ default: false, about: 'A tuser bit on x that keeps the filters for the next image' }),
    pipeline,
    pack,
    flow,
    ...FINISH,
  },
  build: (settings): Design => {
    const {
      imageWidth,
      channels,
      filters,
      kernelHeight,
      kernelWidth,
      stride,
      strideDown = stride,
      width,
      frac,
      signed,
    } = settings;
    const { imageHeight = strideDown, keepW: keep, pipeline, pack, flow } = settings;
    const isPadded = settings.padding === 'same';
    const [down, across] = [
      along(imageHeight, kernelHeight, strideDown, isPadded),
      along(imageWidth, kernelWidth, stride, isPadded),
    ];
    if (across.outputs < 1)
      throw new UsageError(`a kernel of width ${kernelWidth} needs an image as wide, or padding=same.`);

    const [r, c, p, q] = indices('r', 'c', 'p', 'q');
    const operand = fixedPoint(width, signed, frac);
    const total = fixedPoint(2 * width + bitsFor(kernelHeight * kernelWidth * channels), signed, 2 * frac);
    const convolution = kernel('conv2d', {
      about:
        'A convolution: y[r][c][f] is the sum of w[f][p][q][ch] times the window of x at r and c. The kernel is not flipped.',
      indices: ['r', 'c', 'f', 'p', 'q', 'ch'],
      streams: {
        x: input(operand, {
          subscripts: [r.mul(strideDown).add(p).sub(down.before), c.mul(stride).add(q).sub(across.before), 'ch'],
          padding: [isPadded ? kernelHeight - 1 - down.before : 0, across.after, 0],
        }),
        w: input(operand, { subscripts: ['f', 'p', 'q', 'ch'] }),
        y: output(total, { along: ['p', 'q', 'ch'] }),
      },
      cell: ({ x, w, y }) => ({ y: y.add(x.mul(w)) }),
    });
    const size = { c: across.outputs, f: filters, p: kernelHeight, q: kernelWidth, ch: channels };
    const design = array(convolution, { project: ['r', 'c'], size, keep, pipeline, pack: pack as 1 | 2, flow });
    return requantised(design, settings, total, 'f');
  },
});
