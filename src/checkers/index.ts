// Codes with self-checking checkers, for users and schemes alike.
export * from './parity.js';
export * from './two-rail.js';
