// Typed connections between parts: signals, bundles, reports and status ports.
export * from './axi-stream.js';
export * from './channel.js';
export * from './connect.js';
export * from './monitor.js';
export * from './probe.js';
export * from './rails.js';
export * from './reports.js';
export * from './signal.js';
export * from './status-port.js';
