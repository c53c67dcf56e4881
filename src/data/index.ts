// Matrix and text files, quantising and tiling.
export * from './assembly.js';
export * from './extents.js';
export * from './floats.js';
export * from './frames.js';
export * from './matrix-file.js';
export * from './matrix.js';
export * from './number.js';
export * from './quantise.js';
export * from './reading.js';
export * from './tile-values.js';
export * from './tiling.js';
