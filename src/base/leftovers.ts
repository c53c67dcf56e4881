import { EventEmitter } from 'node:events';
import { rmSync } from 'node:fs';

const paths = new Set<string>();

/** Tells of each change to the list, so that another thread can clean up for one that it has stopped. */
export const leftovers = new EventEmitter<{ change: [paths: string[]] }>();

export function removeNow(doomed: Iterable<string>): void {
  for (const path of doomed) {
    try {
      rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // The process is ending, and the others should still go.
    }
  }
}

function removeListed(): void {
  removeNow(paths);
}

/** Lists a temporary file or folder, and gives the function that takes it off the list. */
export function removeOnExit(path: string): () => void {
  if (paths.size === 0) process.once('exit', removeListed);
  leftovers.emit('change', [...paths.add(path)]);
  return () => {
    paths.delete(path);
    leftovers.emit('change', [...paths]);
    if (paths.size === 0) process.off('exit', removeListed);
  };
}
