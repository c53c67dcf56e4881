import { cacheFolder } from '../tools/cache.js';
import { installCommand, TOOLS, versionOf } from '../tools/catalog.js';

interface ToolStatus {
  readonly name: string;
  readonly purpose: string;
  /** Null if it is not installed. */
  readonly version: string | null;
  readonly install: string;
}

export interface DoctorResult {
  readonly tools: readonly ToolStatus[];
  /** Where builds are kept. It is safe to delete. */
  readonly cache: string;
}

/** The tools that were found, and how to get the rest. */
export async function doctor(): Promise<DoctorResult> {
  const tools = await Promise.all(
    Object.values(TOOLS).map(async (tool) => ({
      name: tool.program,
      purpose: tool.purpose,
      version: (await versionOf(tool)) ?? null,
      install: installCommand(tool),
    })),
  );
  return { tools, cache: cacheFolder() };
}
