// A design as schemes and commands see it: its protocol, its capabilities, its guarantee and its top module.
export * from './additions.js';
export * from './array.js';
export * from './blueprint.js';
export * from './capabilities.js';
export * from './capability.js';
export * from './combined.js';
export * from './design.js';
export * from './error-rails.js';
export * from './guarantee.js';
export * from './projected.js';
export * from './protocol.js';
export * from './scheduled.js';
export * from './scheme.js';
export * from './size.js';
export * from './spares.js';
export * from './status.js';
export * from './top.js';
