/** Like `Promise.all`, but a failure waits for the rest, so that no tool is left running in a folder being removed. */
export async function whenAll<const T extends readonly Promise<unknown>[]>(
  tasks: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}

/** Works through a list, so many at a time. After a failure the work in hand is finished, and no more is begun. */
export async function inParallel<T>(
  items: Iterable<T>,
  workers: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  // A generator is closed for every loop once one of them throws.
  const queue = (function* (): Generator<T> {
    yield* items;
  })();
  await whenAll(
    Array.from({ length: workers }, async () => {
      for (const item of queue) await work(item);
    }),
  );
}
