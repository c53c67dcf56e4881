import { ADDRESS, fieldFor, whole } from '../bus/index.js';
import { INTERRUPT_BITS, type Bus } from '../design/index.js';
import { bitsFor, bool, uint } from '../hdl/index.js';
import { bundle, type Signal } from '../hdl/signals/index.js';

/** How a chain ended, by the value of `result`. */
export const RESULTS = [
  'none',
  'done',
  'aborted',
  'misaligned',
  'malformed',
  'read_error',
  'write_error',
  'fault',
  'corrupt',
] as const;
export type Result = (typeof RESULTS)[number];
export const RESULT = uint(bitsFor(RESULTS.length));

export function codeOf(result: Result): number {
  return RESULTS.indexOf(result);
}

export const COMMAND = bundle('command', { start: bool, abort: bool, chain: ADDRESS, buffer: ADDRESS });
export const STATE = bundle('state', { busy: bool, result: RESULT, current: ADDRESS, retries: uint(8) });

/** What the engine shows. Only one that is protected counts its retries. */
export function shownState(isProtected: boolean): Signal[] {
  return Object.values(STATE).filter((wire) => isProtected || wire !== STATE.retries);
}

export function busOf(isProtected: boolean): Bus {
  const command = [
    fieldFor('start', 'Starts the chain, unless the block is busy.', 0, 'wo', COMMAND.start),
    fieldFor('abort', 'Stops the chain, once the bursts that have begun are over.', 1, 'wo', COMMAND.abort),
  ];
  const state = [
    fieldFor('busy', 'A chain runs, or the bus still owes a response.', 0, 'ro', STATE.busy),
    {
      ...fieldFor('result', 'How the last chain ended. It counts only while busy is low.', 4, 'ro', STATE.result),
      names: RESULTS,
    },
  ];
  return {
    registers: [
      whole('chain', 'The address of the first descriptor.', 'rw', COMMAND.chain),
      { name: 'command', about: 'Starts and stops a chain.', fields: command },
      { name: 'state', about: 'Whether a chain runs, and how the last one ended.', fields: state },
      whole('current', 'The address of the descriptor that runs, or at which the chain ended.', 'ro', STATE.current),
      whole(
        'retries',
        'How often the last chain went back to a tile after a fault, up to 255.',
        'ro',
        isProtected ? STATE.retries : 0,
      ),
      whole('buffer', "The address of the layers' activations. It must not change while busy.", 'rw', COMMAND.buffer),
    ],
    interrupts: [
      {
        name: 'done',
        about: 'A chain has ended, well or not.',
        low: INTERRUPT_BITS.done,
        signal: STATE.busy,
        onFall: true,
      },
    ],
    identity: '',
  };
}
