// Yield, fault maps and remapping, and plans of checks.
export * from './chance.js';
export * from './checks/composite.js';
export * from './checks/design.js';
export * from './checks/diagnosis.js';
export * from './checks/graph.js';
export * from './checks/plan-file.js';
export * from './checks/removal.js';
export * from './checks/system.js';
export * from './checks/verify.js';
export * from './fault-map.js';
export * from './remapping.js';
export * from './yield.js';
