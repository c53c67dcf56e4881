// What floating-point formats and their operations mean, in BigInt. The hardware is in hdl/float, and shares no arithmetic with this.
export * from './format.js';
export * from './operations.js';
export * from './real.js';
