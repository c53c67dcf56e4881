import { at } from '../../base/index.js';
import { gated, HIGH, type Bit, type Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import { framedIntake } from '../intake.js';
import { readLanes, type StreamLayout } from '../packets.js';

/** A valid-ready stream inside the stage. */
export interface Flow {
  readonly valid: Bit;
  readonly last: Bit;
  /** Those of the output, and then of each flag that is accumulated with it. */
  readonly lanes: readonly Value[];
  /** Finishes the logic: `ready` says that a beat on offer is taken. It must follow from state alone. */
  close(ready: Bit): void;
}

interface StageInput {
  readonly present: Bit;
  readonly lanes: readonly Value[];
  close(take: Bit, ends: Bit): void;
}

/** One of the stage's own inputs that is held in registers, and so is always there. */
export function constantAt(m: Part, port: StreamLayout): StageInput {
  return { present: HIGH, lanes: readLanes(m, port), close: () => undefined };
}

/** One of the stage's own inputs, framed like any other. */
export function operandAt(m: Part, port: StreamLayout): StageInput {
  const intake = framedIntake(m, port);
  const arriving = readLanes(m, port);
  const registers = arriving.map((_, lane) =>
    m.register(`${port.name}_${lane}`, port.type, { reset: 'none', role: 'input' }),
  );
  return {
    present: intake.present,
    lanes: registers.map((register) => gated(register, intake.padding.not())),
    close: (take, ends) => {
      const when = intake.close(take, ends);
      registers.forEach((register, lane) => register.set(at(arriving, lane), { when }));
    },
  };
}
