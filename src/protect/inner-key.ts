/** What a port of an array is called outside it, where a scheme stands between that and the core's port of the same name. */
export function innerKey(key: string): string {
  return `inner:${key}`;
}
