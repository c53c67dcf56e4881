// A matmul array with all that a processor needs to call it: an AXI4 master, buffers, a sequencer and recovery.
export { accelerator, acceleratorFor } from './accelerator.js';
export * from './descriptor.js';
export { panelOf, type Geometry } from './geometry.js';
export * from './layer.js';
export * from './reference.js';
export { RESULTS, type Result } from './registers.js';
