import { resolve } from 'node:path';
import { messageOf, readWhole, SystolithError, UsageError, userLine, type Family } from '../base/index.js';
import { Design } from '../design/index.js';

let library = (): Promise<object> => import('../language.js');

/** Sets what a design file gets from 'systolith'. The entry points do, since the whole library includes this file. */
export function lendToDesignFiles(load: typeof library): void {
  library = load;
}

export function isDesignFile(name: string): boolean {
  return /\.[cm]?[jt]s$/.test(name);
}

/** Runs a user's code, and reports a crash in it as their mistake, at their line. */
export async function inUsersCode<T>(file: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const line = error instanceof Error ? userLine(error) : undefined;
    if (error instanceof SystolithError || (line === undefined && !isDesignFile(file))) throw error;
    throw new UsageError(`${line ?? file}: ${messageOf(error).trim()}`, { cause: error });
  }
}

/** With nothing left to wait for, Node would end the process without a word. */
async function unlessStuck<T>(file: string, loading: Promise<T>): Promise<T> {
  let onIdle = (): void => undefined;
  const stuck = new Promise<never>((_, reject) => {
    onIdle = () => reject(new UsageError(`${file} awaits a promise that nothing will ever settle.`));
  });
  process.once('beforeExit', onIdle);
  try {
    return await Promise.race([loading, stuck]);
  } finally {
    process.off('beforeExit', onIdle);
  }
}

/** The default export of a user's file. Its `import ... from 'systolith'` gets this very copy, installed or not. */
export async function loadDesignFile(file: string): Promise<Design | Family<Design>> {
  await readWhole(file);
  const { createJiti } = await import('jiti');
  const jiti = createJiti(import.meta.url, {
    virtualModules: { systolith: await library() },
    moduleCache: false,
    fsCache: false,
  });
  const exported = await inUsersCode(file, () => unlessStuck(file, jiti.import(resolve(file), { default: true })));
  if (exported instanceof Design || (typeof exported === 'function' && 'parameters' in exported)) {
    return exported as Design | Family<Design>;
  }
  throw new UsageError(
    `${file} must export a design by default: export default array(...), circuit(...) or family(...).`,
  );
}
