import type { Monitor } from '../array/alarms.js';
import { at, get } from '../base/collections.js';
import { parityBit, parityRails } from '../checkers/parity.js';
import { Builder } from '../hdl/builder.js';
import { HIGH } from '../hdl/logic.js';
import { preserved } from '../hdl/module.js';
import type { Module, RegisterData } from '../hdl/module.js';
import { bool } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import { rebuild } from './rebuild.js';
import type { RegisterStore, Storage } from './rebuild.js';
import { asBits, cellRegister, oncePerShape } from './register-cell.js';

const checkedCell = oncePerShape((shape): Module => {
  const m = new Builder(`checked_${shape.type.width}`, { role: shape.role, about: 'A register with a parity bit.' });
  const value = cellRegister(m, shape);
  const [when, next] = [m.input('enable', bool), m.input('next', value.type)];
  const { reset } = shape;
  const ones = reset === undefined ? 0 : BigInt.asUintN(value.type.width, reset).toString(2).replaceAll('0', '').length;
  // Odd, so that the parity of one bit is no copy of it, which synthesis would merge.
  const parity = m.register('parity', bool, { reset: reset === undefined ? 'none' : 1 - (ones % 2), role: 'checker' });
  const written = reset === undefined ? m.register('written', bool, { role: 'checker' }).set(1, { when }) : HIGH;
  parity.set(parityBit(next, true), { when });
  const { zero, one } = parityRails(concat([value, parity]), true);
  return preserved(m.finish({ value: value.set(next, { when }), upset: written.and(zero.eq(one)) }));
});

function register(m: Builder, data: RegisterData): RegisterStore {
  const cell = m.instance(data.name.replace(/_q$/, ''), checkedCell(data));
  return {
    values: [get(cell.outputs, 'value').as(data.type)],
    upset: get(cell.outputs, 'upset').as(bool),
    close: (inCopy) => void cell.link({ enable: inCopy(data.enable, 0), next: asBits(inCopy(data.next, 0)) }),
  };
}

/** An array's engine with parity on every register, and perhaps a check on its wires. */
export function parityChecked(engine: Module, monitor: Monitor, inspect?: Storage['inspect']): Module {
  const storage: Storage = {
    copies: [''],
    event: 'fault',
    about: 'Every register has parity.',
    join: (values) => at(values, 0),
    register,
    memory: () => {
      throw new RangeError('internal: an array has no memory');
    },
    inspect,
  };
  return rebuild(engine, storage, monitor, 'registers');
}
