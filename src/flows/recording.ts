import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { outOfRoom } from '../base/index.js';
import { recordingPath } from '../emit/index.js';
import { wrapTo } from '../hdl/index.js';
import type { StreamLayout } from '../shell/index.js';

const CHUNK_BYTES = 2 ** 16;

/** The bench writes every lane at its full width, so the size of a whole recording is known to the byte. */
function formatOf({ lanes, laneBits }: StreamLayout): { digits: number; lineBytes: number } {
  const digits = laneBits / 4;
  return { digits, lineBytes: lanes * (digits + 1) + 1 };
}

/** Lends the transfers that a bench recorded on a port, which must be all of them. `next` reads so many more. */
export function withRecording(
  folder: string,
  port: StreamLayout,
  transfers: number,
  use: (next: (amount: number) => Iterable<bigint[]>) => void,
): void {
  const { digits, lineBytes } = formatOf(port);
  const cutShort = (): Error => outOfRoom(`the simulator's recording of ${port.name} is cut short`);
  let descriptor: number;
  try {
    descriptor = openSync(join(folder, recordingPath(port)), 'r');
  } catch {
    throw cutShort();
  }
  const chunk = Buffer.alloc(lineBytes * Math.ceil(CHUNK_BYTES / lineBytes));
  let [text, offset] = ['', 0];
  function* next(amount: number): Generator<bigint[]> {
    for (let line = 0; line < amount; line++, offset += lineBytes) {
      if (offset >= text.length) {
        [text, offset] = [chunk.toString('latin1', 0, readSync(descriptor, chunk)), 0];
        if (text === '' || text.length % lineBytes !== 0 || /[^\da-f \n]/.test(text)) throw cutShort();
      }
      const lanes: bigint[] = [];
      for (let start = offset; lanes.length < port.lanes; start += digits + 1)
        lanes.push(wrapTo(port.type, BigInt(`0x${text.slice(start, start + digits)}`)));
      yield lanes;
    }
  }
  try {
    if (fstatSync(descriptor).size !== transfers * lineBytes) throw cutShort();
    use(next);
  } finally {
    closeSync(descriptor);
  }
}
