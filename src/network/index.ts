// Int8 networks: what one is, what it computes, and how it is read from a file. Nothing here knows the hardware.
export * from './network.js';
export * from './reference.js';
export * from './scale.js';
export { isModelFile, readModel } from './tflite/model-file.js';
