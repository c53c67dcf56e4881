import { select, type Bit, type Registers, type Value } from '../hdl/index.js';
import { upTo } from './geometry.js';

/** A count of what is free or waiting, which may go up and down in one cycle. `close` says when it does. */
export interface Level {
  readonly value: Value;
  close(up: Bit, down: Bit): void;
}

export function level(state: Registers, name: string, most: number, reset: number = 0): Level {
  const value = state.register(name, upTo(most), { reset });
  return {
    value,
    close: (up, down) => void value.set(value.add(select(up, 1, -1)).wrap(value.type), { when: up.xor(down) }),
  };
}
