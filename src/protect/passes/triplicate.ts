import { at, count, get, type Dictionary } from '../../base/index.js';
import { anyOf, bitsFor, bool, Builder, incremented, preserved, select, uint } from '../../hdl/index.js';
import type { Bit, Instance, MemoryData, Module, RegisterData, Value } from '../../hdl/index.js';
import { stemOf } from '../../hdl/nodes/index.js';
import type { Monitor } from '../../hdl/signals/index.js';
import { majority } from '../codes/voters.js';
import { rebuild, type MemoryStore, type RegisterStore, type Storage } from './rebuild.js';
import { asBits, cellRegister, oncePerShape } from './register-cell.js';

const COPIES = [':x', ':y', ':z'];
const SCRUBBED = 'scrubbed';

/** The ports on which a copy sends a value to the other two, and receives theirs for the vote. */
function voteOn(m: Builder, name: string, held: Value): { readonly voted: Value; readonly ports: Dictionary<Value> } {
  const peers = ['left', 'right'].map((side) => m.input(`${name}_${side}`, held.type));
  const voted = majority([held, ...peers]).named(`${name}_voted`);
  return { voted, ports: { [`${name}_held`]: held, [name]: voted } };
}

/** Cross-connects three copies' voters, and says whether they disagree. */
function linkPeers(cells: readonly Instance[], name: string): Bit {
  const held = (copy: number): Value => get(at(cells, copy % 3).outputs, `${name}_held`);
  cells.forEach((cell, copy) => cell.link({ [`${name}_left`]: held(copy + 1), [`${name}_right`]: held(copy + 2) }));
  return held(0)
    .ne(held(1))
    .or(held(0).ne(held(2)));
}

const registerCell = oncePerShape((shape): Module => {
  const about = 'One of three copies of a register. Unless it is written it takes the vote, so that an upset heals.';
  const m = new Builder(`voted_${shape.type.width}`, { role: shape.role, about });
  const register = cellRegister(m, shape);
  const [enable, next] = [m.input('enable', bool), m.input('next', register.type)];
  const { voted, ports } = voteOn(m, 'value', register);
  register.set(select(enable, next, voted));
  return preserved(m.finish(ports));
});

function register(m: Builder, data: RegisterData): RegisterStore {
  const cells = COPIES.map((suffix) => m.instance(stemOf(data.name) + suffix, registerCell(data)));
  return {
    values: cells.map(({ outputs }) => get(outputs, 'value').as(data.type)),
    upset: linkPeers(cells, 'value'),
    close: (inCopy) =>
      cells.forEach((cell, copy) =>
        cell.link({ enable: inCopy(data.enable, copy), next: asBits(inCopy(data.next, copy)) }),
      ),
  };
}

function memoryCell({ type, depth, writes }: MemoryData, readPorts: readonly string[]): Module {
  const about = 'One of three copies of a memory, voted on read. In a cycle with no write, one word takes the vote.';
  const m = new Builder('voted_memory', { about });
  const [words, address] = [m.memory('words', type, depth), uint(bitsFor(depth))];
  const read = (name: string): ReturnType<typeof voteOn> & { readonly place: Value } => {
    const place = m.input(`${name}_address`, address);
    return { ...voteOn(m, name, words.read(place)), place };
  };
  const scrubbed = read(SCRUBBED);
  const enables = writes.map((_, port) => {
    const enable = m.input(`write_${port}`, bool);
    words.write(m.input(`write_${port}_address`, address), m.input(`write_${port}_data`, type), { when: enable });
    return enable;
  });
  words.write(scrubbed.place, scrubbed.voted, { when: anyOf(enables).not() });
  const ports = [scrubbed, ...readPorts.map(read)].flatMap((port) => Object.entries(port.ports));
  return preserved(m.finish(Object.fromEntries(ports)));
}

function memory(m: Builder, data: MemoryData, reads: number): MemoryStore {
  const { name, depth, writes } = data;
  const readPorts = count(reads).map((port) => `read_${port}`);
  const cell = memoryCell(data, readPorts);
  const cells = COPIES.map((suffix) => m.instance(name + suffix, cell));
  for (const port of readPorts) linkPeers(cells, port);
  // These need no copies: an upset in them only changes the order of scrubbing, or reports a correction.
  const scrubber = m.group(`The word of ${name} that is scrubbed next, and whether all have been once.`);
  const place = scrubber.register(`${name}_scrub`, uint(bitsFor(depth)), { role: 'checker' });
  const swept = scrubber.register(`${name}_swept`, bool, { role: 'checker' });
  return {
    // The copies power up with different contents, so differences count only after one scrub.
    upset: swept.and(linkPeers(cells, SCRUBBED)),
    read: (port, copy, address) =>
      get(at(cells, copy).link({ [`read_${port}_address`]: address }).outputs, `read_${port}`),
    close: (inCopy) => {
      cells.forEach((instance, copy) => {
        instance.link({ [`${SCRUBBED}_address`]: place });
        writes.forEach(({ enable, address, data: word }, port) =>
          instance.link({
            [`write_${port}`]: inCopy(enable, copy),
            [`write_${port}_address`]: inCopy(address, copy),
            [`write_${port}_data`]: inCopy(word, copy),
          }),
        );
      });
      const idle = anyOf(writes.map(({ enable }) => inCopy(enable, 0).as(bool))).not();
      const atEnd = place.ge(depth - 1);
      place.set(select(atEnd, 0, incremented(place)), { when: idle });
      swept.set(1, { when: idle.and(atEnd) });
    },
  };
}

/** Three copies of a module's logic and state. Each copy reads the state through voters of its own. */
export function triplicate(module: Module, monitor: Monitor, location: string): Module {
  const about = 'In three copies: x, y and z.';
  const storage: Storage = { copies: COPIES, event: 'corrected', about, join: majority, register, memory };
  return rebuild(module, storage, monitor, location);
}
