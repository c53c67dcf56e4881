import type { Progress } from '../flows/target.js';

const CLEAR_LINE = '\r\x1b[K';

interface ProgressDisplay {
  readonly show: Progress;
  readonly clear: () => void;
}

/** One line that rewrites itself on a terminal. In a log, a line for each step and each tenth of it. */
export function progressDisplay(stream: NodeJS.WriteStream): ProgressDisplay {
  const live = stream.isTTY;
  let shown = '';
  return {
    show: (step, done, total) => {
      const grain = live ? 1 : 10;
      const percent =
        done === undefined || total === undefined ? undefined : Math.floor((100 * done) / total / grain) * grain;
      const line = percent === undefined ? `${step}...` : `${step}: ${percent}%`;
      if (line !== shown) stream.write(live ? CLEAR_LINE + line : `${line}\n`);
      shown = line;
    },
    clear: () => {
      if (live && shown !== '') stream.write(CLEAR_LINE);
    },
  };
}
