const CLEAR_LINE = '\r\x1b[K';
/** Seconds without news before a line says how long a step has taken: on a terminal, and in a log. */
const QUIET = { live: 1, log: 10 };

export interface Step {
  readonly step: string;
  readonly done?: number;
  readonly total?: number;
  /** It is usually over at once, and then not worth a line. */
  readonly onlyIfSlow?: boolean;
}

/** One line that rewrites itself on a terminal. In a log, a line for each step, each tenth of it, and each long wait. */
export class ProgressDisplay {
  #line = '';
  #isOnScreen = false;
  #timer?: NodeJS.Timeout;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  show({ step, done, total, onlyIfSlow }: Step): void {
    const grain = this.stream.isTTY ? 1 : 10;
    const percent =
      done === undefined || total === undefined ? undefined : Math.floor((100 * done) / total / grain) * grain;
    const line = percent === undefined ? `${step}...` : `${step}: ${percent}%`;
    if (line === this.#line) return;
    this.#line = line;
    if (!onlyIfSlow) this.#print(line);
    const [start, quiet] = [performance.now(), QUIET[this.stream.isTTY ? 'live' : 'log']];
    const remind = (): void => this.#print(`${line} (${Math.round((performance.now() - start) / 1000)} s)`);
    clearInterval(this.#timer);
    this.#timer = setInterval(remind, 1000 * quiet).unref();
  }

  clear(): void {
    if (this.#isOnScreen) this.stream.write(CLEAR_LINE);
    this.#isOnScreen = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.clear();
  }

  #print(line: string): void {
    this.#isOnScreen = this.stream.isTTY;
    this.stream.write(this.#isOnScreen ? CLEAR_LINE + line : `${line}\n`);
  }
}
