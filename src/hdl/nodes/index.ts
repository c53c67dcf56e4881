// Expressions as frozen trees: how they are built, bounded and evaluated.
export * from './construct.js';
export * from './evaluate.js';
export * from './expression.js';
export * from './literal.js';
export * from './logic-cell.js';
export * from './operators.js';
export * from './range.js';
export * from './trace.js';
