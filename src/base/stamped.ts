import * as z from 'zod';
import { UsageError } from './errors.js';
import { version } from './package-root.js';

/** A kind of JSON file that names its `format` and `version`. */
export interface StampedFormat<T> {
  readonly format: string;
  readonly version: number;
  /** What messages call it. */
  readonly noun: string;
  readonly schema: z.ZodType<T>;
}

/** `advice` is what to do about a file of another kind. */
export function parseStamped<T>(text: string, file: string, kind: StampedFormat<T>, advice: string): T {
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    throw new UsageError(`${file} is not JSON, so it is no ${kind.noun} of Systolith's. ${advice}`);
  }
  const stamp = z.object({ format: z.literal(kind.format), version: z.int().min(1) }).safeParse(json).data;
  if (!stamp) throw new UsageError(`${file} is not a ${kind.noun} of Systolith's. ${advice}`);
  if (stamp.version > kind.version) {
    throw new UsageError(`${file} has format version ${stamp.version}, and needs a newer Systolith than ${version}.`);
  }
  const parsed = kind.schema.safeParse(json);
  if (!parsed.success) throw new UsageError(`${file} is damaged:\n${z.prettifyError(parsed.error)}`);
  return parsed.data;
}
