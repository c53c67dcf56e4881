/** A flag that is set for as long as a synchronous call lasts. Such calls may nest. */
export class ScopedFlag {
  #depth = 0;

  get isSet(): boolean {
    return this.#depth > 0;
  }

  during<T>(run: () => T): T {
    this.#depth++;
    try {
      return run();
    } finally {
      this.#depth--;
    }
  }
}
