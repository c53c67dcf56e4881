// Test graphs, their decoders, and the order of tests and replacements.
export * from './bgm.js';
export * from './diagnose.js';
export * from './graph.js';
export * from './lfsr.js';
export * from './model.js';
export * from './order.js';
export * from './pmc.js';
export * from './replacement.js';
