import { getSystemErrorMap } from 'node:util';

/** Anything that Systolith reports on purpose. `exitStatus` is what the command returns for it. */
export abstract class SystolithError extends Error {
  abstract readonly exitStatus: number;
  override name = this.constructor.name;
}

/** A simulation, or a tool run on the way to one, went wrong. */
export class CheckError extends SystolithError {
  readonly exitStatus = 1;
}

/** A design, parameter or file breaks a rule. */
export class UsageError extends SystolithError {
  readonly exitStatus = 2;
}

/** A simulator or compiler is not installed. */
export class MissingToolError extends SystolithError {
  readonly exitStatus = 3;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's words for a failed call, without its code and its path. */
export function reasonOf(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
}
