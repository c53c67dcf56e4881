import type { Dictionary } from '../base/collections.js';
import type { Setting } from '../base/parameters.js';
import type { Random } from '../base/random.js';
import type { Module, PortTypes } from '../hdl/module.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Extents, Tensor } from '../kernel/tensor.js';
import type { Floorplan } from './floorplan.js';
import type { PacketLayout } from './layout.js';

/** A core that works on packets, and the model that says what it must send back. */
export interface StreamProtocol {
  readonly kind: 'streams';
  readonly layout: PacketLayout;
  readonly kernel: Kernel;
  readonly reference: (extents: Extents, inputs: Dictionary<Tensor>) => Dictionary<Tensor>;
}

/** One clock cycle of a model: from the inputs, the outputs as they stand before the edge. Values are stored bits. */
export type CycleModel = (inputs: Dictionary<bigint>) => Dictionary<bigint>;

/** A core with plain ports, and the model that says what they must show in each cycle. */
export interface CycleProtocol {
  readonly kind: 'cycles';
  readonly inputs: PortTypes;
  readonly outputs: PortTypes;
  /** Starts a model that has just been reset. */
  readonly reference: () => CycleModel;
  /** Inputs for a cycle since reset. Those left out are random. */
  readonly stimulus: (cycle: number, random: Random) => Dictionary<bigint>;
}

export type Protocol = StreamProtocol | CycleProtocol;

/** Everything about a design that a scheme can act on. */
export interface Blueprint {
  readonly name: string;
  readonly about: string;
  readonly protocol: Protocol;
  /** The kernel and its mapping, for a design that has them. */
  readonly plan?: Floorplan;
  /** Builds all the hardware but the status. Its ports have the core's port names as keys, and it has alarms. */
  readonly engine: () => Module;
  /** For an output that means something only at times, the output that says when. */
  readonly qualifiers: Dictionary<string>;
  readonly status?: StatusPlan;
}

/** What a scheme wants of the registers that keep a core's alarms. */
export interface StatusPlan {
  /** Whether they count and locate faults. */
  readonly monitored: boolean;
  readonly harden: (status: Module) => Module;
}

/** What a scheme promises for the design that it is on. */
export interface Guarantee {
  readonly effect: 'detects' | 'corrects';
  readonly model: 'flip' | 'stuck';
  /** The site group that is covered. */
  readonly sites: string;
  readonly text: string;
}

export interface Protection {
  readonly blueprint: Blueprint;
  readonly guarantee?: Guarantee;
}

/** A way of protecting designs. */
export interface Scheme {
  readonly kind: 'scheme';
  readonly name: string;
  readonly settings: Dictionary<Setting | undefined>;
  /** @internal Changes the blueprint, without yet building hardware, or says why it cannot. */
  apply(blueprint: Blueprint): Protection | { readonly refusal: string };
}
