// AXI4 and AXI4-Lite, and a core's registers: their description, their hardware and their model.
export * from './axi.js';
export * from './model.js';
export * from './register-block.js';
export * from './register-map.js';
