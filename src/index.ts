export * from './language.js';

export { CheckError, MissingToolError, SystolithError } from './base/errors.js';
export type { Results } from './data/matrix.js';
export { matmul } from './designs/matmul.js';
export type { Manifest } from './emit/manifest.js';
export { doctor } from './flows/doctor.js';
export type { DoctorResult } from './flows/doctor.js';
export { generate } from './flows/generate.js';
export type { GenerateOptions, GenerateResult } from './flows/generate.js';
export { list } from './flows/list.js';
export type { ListResult } from './flows/list.js';
export { run } from './flows/run.js';
export type { RunOptions, RunResult } from './flows/run.js';
export type { DesignSource, TargetOptions } from './flows/target.js';
export { verify } from './flows/verify.js';
export type { VerifyOptions, VerifyResult } from './flows/verify.js';
