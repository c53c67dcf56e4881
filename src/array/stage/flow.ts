import { at } from '../../base/collections.js';
import type { Part } from '../../hdl/assemble.js';
import { gated } from '../../hdl/logic.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { StreamLayout } from '../layout.js';
import { lanesAtPort } from '../shell/feeder.js';
import { framedIntake } from '../shell/intake.js';

/** Beats on offer inside the stage. */
export interface Flow {
  readonly valid: Bit;
  readonly last: Bit;
  readonly lanes: readonly Value[];
  /** Closes the logic: `ready` says that a beat on offer is taken. It must follow from state alone. */
  close(ready: Bit): void;
}

/** What the stage's sections add to its module. */
export interface Section {
  readonly m: Part;
  readonly live: Bit;
  readonly outputs: Record<string, Value>;
  readonly malformed: Bit[];
}

export interface Operand {
  readonly present: Bit;
  readonly lanes: readonly Value[];
  /** Closes the logic, as an intake's does. */
  close(take: Bit, ends: Bit): void;
}

/** One of the stage's own inputs, framed like any other. */
export function operandAt({ m, live, outputs, malformed }: Section, port: StreamLayout): Operand {
  const intake = framedIntake(m, port, live);
  const arriving = lanesAtPort(m, port);
  const registers = arriving.map((_, lane) =>
    m.register(`${port.name}_${lane}`, port.type, { reset: 'none', role: 'input' }),
  );
  return {
    present: intake.present,
    lanes: registers.map((register) => gated(register, intake.padding.not())),
    close: (take, ends) => {
      const closed = intake.close(take, ends);
      registers.forEach((register, lane) => register.set(at(arriving, lane), { when: closed.ready }));
      outputs[`${port.port}_tready`] = closed.ready;
      malformed.push(closed.malformed);
    },
  };
}
