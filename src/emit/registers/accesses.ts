// What every bench does on a core's AXI4-Lite slave.
import { at, count, get, named, type Dictionary, type Random } from '../../base/index.js';
import { IRQ_ENABLE, RegisterModel, WORD_BITS, wordsIn, type RegisterMap, type Word } from '../../bus/index.js';
import type { Packet, PacketLayout } from '../../shell/index.js';

export interface Write {
  readonly address: number;
  readonly data: bigint;
  readonly strobes: number;
  readonly resp: number;
}

export type Read = Omit<Write, 'strobes'>;

/** The reads come once every write has its response. */
export interface Accesses {
  readonly writes: readonly Write[];
  readonly reads: readonly Read[];
}

export const ALL_STROBES = 0b1111;
/** No core has a register here. */
const UNUSED_OFFSET = 0x3c;
/** A core may have a thousand words of constants, which are all alike. */
const MOST_WORDS = 48;

export function offsetOf({ registers }: RegisterMap, name: string): number {
  return named(registers, name).offset;
}

function isFixed({ slices }: Word): boolean {
  return slices.every(({ field }) => field.value !== undefined || field.access === 'wo');
}

/** Words whose settings a bench may write at will, since they cannot raise `irq`. */
function isSetting({ register, slices }: Word): boolean {
  return register.name !== IRQ_ENABLE && slices.some(({ field }) => field.access === 'rw');
}

/** Random bits that give no command. */
function settingFor({ slices }: Word, random: Random): bigint {
  const commands = slices.filter(({ field }) => field.access === 'wo');
  return commands.reduce((bits, { low }) => bits & ~(1n << BigInt(low)), random.bits(WORD_BITS));
}

/** Reads of the words whose value follows from the writes, and of one that is not there. */
function readsOf(map: RegisterMap, model: RegisterModel): Read[] {
  const known = wordsIn(map).filter((word) => isFixed(word) || isSetting(word));
  const addresses = [...known.slice(0, MOST_WORDS).map(({ offset }) => offset), UNUSED_OFFSET];
  return addresses.map((address) => ({ address, ...model.read(address) }));
}

/** Tries each setting whole and by half its bytes, and two writes that must be refused. Then it sets them all to 0 again. */
export function registerTest(map: RegisterMap, random: Random): [tried: Accesses, restored: Accesses] {
  const [model, settings] = [new RegisterModel(map), wordsIn(map).filter(isSetting).slice(0, MOST_WORDS)];
  const write = (address: number, data: bigint, strobes: number): Write => ({
    address,
    data,
    strobes,
    resp: model.write(address, data, strobes),
  });
  const writes = [
    ...settings.flatMap((word) =>
      [ALL_STROBES, random.pick([0b0101, 0b1010])].map((strobes) =>
        write(word.offset, settingFor(word, random), strobes),
      ),
    ),
    ...[offsetOf(map, 'id'), UNUSED_OFFSET].map((address) => write(address, random.bits(WORD_BITS), ALL_STROBES)),
  ];
  const tried = { writes, reads: readsOf(map, model) };
  const zeros = settings.map(({ offset }) => write(offset, 0n, ALL_STROBES));
  return [tried, { writes: zeros, reads: readsOf(map, model) }];
}

/** Writes a packet of each of a stage's constants, and reads some back. */
export function constantsLoad(
  map: RegisterMap,
  { constants = [] }: PacketLayout,
  packets: Dictionary<Packet>,
): Accesses {
  const model = new RegisterModel(map);
  const writes = constants.flatMap((held) => {
    const words = at(get(packets, held.name), 0).flatMap((value) =>
      count(held.laneBits / WORD_BITS).map((word) => BigInt.asUintN(WORD_BITS, value >> BigInt(WORD_BITS * word))),
    );
    return words.map((data, word): Write => {
      const address = offsetOf(map, held.port) + 4 * word;
      return { address, data, strobes: ALL_STROBES, resp: model.write(address, data, ALL_STROBES) };
    });
  });
  return { writes, reads: readsOf(map, model) };
}
