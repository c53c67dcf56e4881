/** Like `Promise.all`, but a failure waits for the rest, so that no tool is left running in a folder being removed. */
export async function whenAll<const T extends readonly Promise<unknown>[]>(
  tasks: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}
