import { createHash } from 'node:crypto';
import { fieldFor, IRQ_ENABLE, IRQ_STATUS, placed, registerMap, whole } from '../bus/index.js';
import type { Access, Field, Interrupt, RegisterMap, RegisterPlan } from '../bus/index.js';
import { uint } from '../hdl/index.js';
import { CAUSES, flag, isStatus, signal, USES } from '../hdl/signals/index.js';
import type { Ports, Signal, StatusSignal } from '../hdl/signals/index.js';
import { CORRECTED, ERROR, ERROR_CAUSE, ERROR_CLEAR } from './status.js';

/** What a design puts on its AXI4-Lite slave, beside what every core has there. */
export interface Bus {
  readonly registers: readonly RegisterPlan[];
  readonly interrupts: readonly Interrupt[];
  /** All that tells this core from others, as text. The register `build` is a hash of it. */
  readonly identity: string;
}

/** "SYST" in ASCII. */
const ID = 0x53595354;
/** Of the registers that every core has. */
export const REGISTERS_VERSION = 1;
const FIRST_OWN_OFFSET = 0x40;

/** The test of one checker, by its bit of `checker_test`. */
export const FIRING = { checker: signal('firing:checker', uint(12)), now: flag('firing:now') };

/** The bits of `irq_enable` and `irq_status`, which are the same in every core that has them. */
export const INTERRUPT_BITS = { error: 0, corrected: 1, done: 2, tested: 3 } as const;

function accessOf({ use, type, isRare }: StatusSignal): Access {
  if (USES[use] === 'out') return 'ro';
  return isRare || (use === 'command' && type.width === 1) ? 'wo' : 'rw';
}

function interruptsOf({ interrupts }: Bus, ports: readonly StatusSignal[], corrected?: Signal): Interrupt[] {
  const test = ports.find(({ isBusy }) => isBusy);
  return [
    { name: 'error', about: 'error has risen.', low: INTERRUPT_BITS.error, signal: ERROR },
    corrected
      ? { name: 'corrected', about: 'corrected has risen.', low: INTERRUPT_BITS.corrected, signal: corrected }
      : [],
    interrupts,
    test
      ? { name: 'tested', about: 'A self-test has ended.', low: INTERRUPT_BITS.tested, signal: test, onFall: true }
      : [],
  ].flat();
}

function statusRegister(corrected?: Signal): RegisterPlan {
  const causes = `The bits of error_cause, from the lowest: ${CAUSES.join(', ')}.`;
  return {
    name: 'status',
    about: 'What has been raised since the last clear.',
    fields: [
      fieldFor('error', 'The port error.', 0, 'ro', ERROR),
      corrected ? fieldFor('corrected', 'A fault has been corrected.', 1, 'ro', corrected) : [],
      fieldFor('cause', causes, 4, 'ro', ERROR_CAUSE),
    ].flat(),
  };
}

const CONTROL: RegisterPlan = {
  name: 'control',
  about: 'Commands to the status.',
  fields: [fieldFor('clear', 'Clears status, and all else that error_clear clears.', 0, 'wo', ERROR_CLEAR)],
};

const CHECKER_TEST: RegisterPlan = {
  name: 'checker_test',
  about: 'The periodic test.',
  fields: [
    fieldFor('checker', 'A bit of the port checker_test, by its number.', 0, 'rw', FIRING.checker),
    fieldFor('fire', 'Fires that checker once.', 31, 'wo', FIRING.now),
  ],
};

/** The registers of a core whose engine and status have these ports. Each status port gets one of its own name. */
export function registersOf(bus: Bus, { inputs, outputs }: Ports, isMonitored: boolean): RegisterMap {
  const ports = [...outputs, ...inputs].filter(isStatus);
  const corrected = ports.find(({ key }) => key === CORRECTED.key);
  const interrupts = interruptsOf(bus, ports, corrected);
  const enables = interrupts.map(({ name, about, low }): Field => ({ name, about, low, width: 1, access: 'rw' }));
  const events = interrupts.map((interrupt): Field => ({ ...interrupt, width: 1, access: 'w1c' }));
  const build = createHash('sha256').update(bus.identity).digest().readUInt32BE();
  const common = [
    whole('id', '"SYST" in ASCII, in every core.', 'ro', ID),
    whole('version', `The version of the registers below 0x${FIRST_OWN_OFFSET.toString(16)}.`, 'ro', REGISTERS_VERSION),
    whole('build', 'A hash of the design, its parameters and its scheme.', 'ro', build),
    statusRegister(corrected),
    CONTROL,
    { name: IRQ_ENABLE, about: 'The events that raise irq.', fields: enables },
    { name: IRQ_STATUS, about: 'The events that have happened.', fields: events },
    isMonitored ? CHECKER_TEST : undefined,
  ];
  const ofPorts = ports
    .filter((port) => port !== corrected)
    .map((port) => whole(port.key, `The port ${port.key}.`, accessOf(port), port));
  return registerMap([...placed(0, common), ...placed(FIRST_OWN_OFFSET, [...bus.registers, ...ofPorts])]);
}
