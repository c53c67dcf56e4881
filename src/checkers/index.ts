// Codes with self-checking checkers, for users and schemes alike.
export * from './confirmed.js';
export * from './parity.js';
export * from './two-rail.js';
