import { product } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import type { Setting } from '../base/parameters.js';
import type { Random } from '../base/random.js';
import type { Module, PortTypes } from '../hdl/module.js';
import type { Point } from '../kernel/domain.js';
import type { Kernel } from '../kernel/kernel.js';
import { resultsOf } from '../kernel/model.js';
import type { Extents, Tensor } from '../kernel/tensor.js';
import type { CheckPlan } from '../planning/checks/system.js';
import type { Timetable } from './block/timetable.js';
import type { Floorplan } from './floorplan.js';
import type { Hardening } from './hardening.js';
import { extentsOf, qualifiersOf } from './layout.js';
import type { PacketLayout } from './layout.js';
import type { Stage } from './stage/stage.js';
import type { Arrangement } from './steps/arrangement.js';
import type { StepPlan } from './steps/plan.js';

/** What a job must give, and the bits of `error_cause` that its numbers must raise. */
export interface Expected {
  readonly outputs: Dictionary<Tensor>;
  readonly cause: number;
}

/** A core that works on packets, and the model that says what it must send back. */
export interface StreamProtocol {
  readonly kind: 'streams';
  readonly layout: PacketLayout;
  readonly kernel: Kernel;
  readonly reference: (extents: Extents, inputs: Dictionary<Tensor>) => Expected;
  /** What a job costs the reference, where that is more than the product of the extents. */
  readonly points?: number;
  /** Draws inputs that raise no cause, where most random bits would. */
  readonly sample?: (random: Random) => Dictionary<Tensor>;
  /** What then becomes of one of the reference's outputs. */
  readonly stage?: Stage;
}

/** The points that the reference evaluates for a job of so many beats. */
export function jobCost({ points, layout, kernel }: StreamProtocol, length: number): number {
  const extents = extentsOf(layout, length);
  return points ?? product(kernel.indices.map((index) => extents[index] ?? 1));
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
  /** Starts a source of inputs, which sees the outputs of the cycle before. Those that it leaves out are random. */
  readonly stimulus: (random: Random) => (cycle: number, before?: Dictionary<bigint>) => Dictionary<bigint>;
  /** Enough to show all that the core does. */
  readonly cycles: number;
  readonly usage: readonly string[];
}

export type Protocol = StreamProtocol | CycleProtocol;

/** How a core that has a fault map gets by without the PEs in it. */
export interface Reserve {
  /** For each bit of the map, the PEs that it takes out of use. */
  readonly units: readonly (readonly Point[])[];
  /** For each bit, the spare that then takes the very place of its one PE. */
  readonly standIns?: readonly Point[];
  /** Set if each unit is one PE, and any so many of them will do. */
  readonly needed?: number;
  /** For some bits of the map, the most cycles that a beat then takes, or 0 at full rate. Absent if it cannot work so. */
  readonly intervalWithout: (bits: readonly number[]) => number | undefined;
}

/** For each port on which a core names faulty parts, the PEs that each bit stands for. */
export type Legends = Dictionary<readonly (readonly Point[])[]>;

export interface PeTrial {
  /** The PE, with an input for each accumulator that the test stirs. */
  readonly pe: Module;
  /** Its inputs in each cycle. In the first `settling` they bring it to a known state. */
  readonly stimuli: readonly Dictionary<bigint>[];
  readonly settling: number;
  /** The start of its signature. */
  readonly seed: number;
}

/** Everything about a design that a scheme can act on. */
export interface Blueprint {
  readonly name: string;
  readonly about: string;
  readonly protocol: Protocol;
  /** The kernel and its mapping, for a projection and for a transform. */
  readonly plan?: Floorplan;
  readonly timetable?: Timetable;
  /** The same for a factorisation. */
  readonly steps?: { readonly plan: StepPlan; readonly arrangement: Arrangement };
  /** Builds all the hardware but the status. Its ports have the core's port names as keys, and it has alarms. */
  readonly engine: () => Module;
  /** For an output that means something only at times, the output that says when. */
  readonly qualifiers: Dictionary<string>;
  readonly hardening?: Hardening;
  /** Whether the core has `error_rails`. */
  readonly rails?: boolean;
  readonly reserve?: Reserve;
  readonly legends?: Legends;
  /** Who tests whom in a self-test, by the bits of `faulty_pes`. */
  readonly tests?: readonly (readonly [tester: number, tested: number])[];
  /** What each bit of `check_results` compares, and who hosts it. */
  readonly checkPlan?: CheckPlan;
  /** What a self-test does with each kind of PE. */
  readonly trials?: readonly (PeTrial & { readonly sites: readonly Point[] })[];
  /** Where each PE has gone, if it is not where the mapping has it. */
  readonly moves?: readonly { readonly site: Point; readonly host: Point }[];
  /** What the header must say of the scheme, beside its guarantee. */
  readonly notes?: readonly string[];
}

export interface StreamBlueprint extends Blueprint {
  readonly protocol: StreamProtocol;
}

/** All but the hardware of a core that computes a kernel on packets. */
export function streamBlueprint(kernel: Kernel, layout: PacketLayout): Omit<StreamBlueprint, 'engine'> {
  return {
    name: kernel.name,
    about: kernel.about,
    protocol: {
      kind: 'streams',
      layout,
      kernel,
      reference: (extents, inputs) => ({ outputs: resultsOf(kernel, extents, inputs), cause: 0 }),
    },
    qualifiers: qualifiersOf(layout),
  };
}

/** What is promised for one kind of fault. */
export interface Claim {
  readonly effect: 'detects' | 'corrects';
  readonly model: 'flip' | 'stuck';
  /** The site group that is covered. */
  readonly sites: string;
  /** A group of nets in which an upset is covered as well. */
  readonly upsets?: string;
  /** PEs that it leaves out. */
  readonly except?: readonly (readonly number[])[];
}

/** What a scheme promises for the design that it is on. */
export interface Guarantee extends Claim {
  /** Further promises, for other faults. */
  readonly also?: readonly Claim[];
  /** An input that must be 0 for it to hold. */
  readonly needsZero?: string;
  /** It holds only while the core can afford to lose another part. */
  readonly needsReserve?: boolean;
  readonly text: string;
}

export interface Protection {
  readonly blueprint: Blueprint;
  readonly guarantee?: Guarantee;
}

/**
 * What a scheme acts on, in the order in which combined schemes are applied: the array itself, the places of its PEs,
 * their test, or the whole engine.
 */
export const LAYERS = ['array', 'places', 'test', 'engine'] as const;

/** A way of protecting designs. */
export interface Scheme {
  readonly kind: 'scheme';
  readonly name: string;
  readonly settings: Dictionary<Setting | undefined>;
  /** @internal */
  readonly layer: (typeof LAYERS)[number];
  /** @internal Settings that it gives a design which has them, unless the user does. */
  readonly selects: Dictionary<Setting>;
  /** @internal Whether it lays out an array of its own, whatever the design's mapping. */
  readonly replacesMapping: boolean;
  /** @internal About how many times the plain core's time and memory it takes to generate. */
  readonly bulk: number;
  /** @internal Whether `apply` would take a blueprint, where that is slow to find out by trying. */
  readonly suits?: (blueprint: Blueprint) => boolean;
  /** @internal Changes the blueprint, without yet building hardware, or says why it cannot. */
  readonly apply: (blueprint: Blueprint, soFar?: Guarantee) => Protection | { readonly refusal: string };
}
