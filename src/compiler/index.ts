// From a network to the accelerator's descriptors, packed constants and plan of memory.
export { compile, compiled, type Program, type Step } from './compile.js';
export { ALIGNMENT } from './arena.js';
export { ASSUMED_LATENCY, cyclesOf } from './cycles.js';
export { layerFigures, totalFigures, type LayerFigures } from './figures.js';
export { channelTable, type Channel } from './task.js';
