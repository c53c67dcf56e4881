// The one description of an array, and the builders of its PEs and its mesh.
export * from './array.js';
export * from './hardening.js';
export * from './mesh.js';
export * from './open-cell.js';
export * from './pe.js';
export * from './request.js';
export * from './variant.js';
