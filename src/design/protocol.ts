import { product, type Dictionary, type Random } from '../base/index.js';
import type { RegisterMap } from '../bus/index.js';
import type { PortTypes } from '../hdl/index.js';
import type { Extents, Kernel, Tensor } from '../kernel/index.js';
import type { Network } from '../network/index.js';
import { extentsOf, type PacketLayout, type Stage } from '../shell/index.js';

/** What a job must give, and the bits of `error_cause` that its numbers must raise. */
export interface Expected {
  readonly outputs: Dictionary<Tensor>;
  readonly cause: number;
}

interface Registered {
  /** The registers of a core that has a bus. They are known once it is built. */
  readonly registers?: RegisterMap;
}

/** A core that works on packets, and the model that says what it must send back. */
export interface StreamProtocol extends Registered {
  readonly kind: 'streams';
  readonly layout: PacketLayout;
  readonly kernel: Kernel;
  readonly reference: (extents: Extents, inputs: Dictionary<Tensor>) => Expected;
  /** What a job costs the reference, where that is more than the product of the extents. */
  readonly points?: number;
  /** Draws inputs that raise no cause, where most random bits would. */
  readonly sample?: (random: Random) => Dictionary<Tensor>;
  /** The output stages, which are applied to the reference's results. */
  readonly stages?: readonly Stage[];
}

/** The points that the reference evaluates for a job of so many beats. */
export function jobCost({ points, layout, kernel }: StreamProtocol, length: number): number {
  const extents = extentsOf(layout, length);
  return points ?? product(kernel.indices.map((index) => extents[index] ?? 1));
}

/** One clock cycle of a model: from the inputs, the outputs as they stand before the edge. Values are stored bits. */
export type CycleModel = (inputs: Dictionary<bigint>) => Dictionary<bigint>;

/** A core with plain ports, and the model that says what they must show in each cycle. */
export interface CycleProtocol extends Registered {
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

/** The sizes of an accelerator. */
export interface Geometry {
  /** Of the array. A pass takes `rows` columns of A, and gives `cols` columns of C. */
  readonly rows: number;
  readonly cols: number;
  /** Of a word on the bus. */
  readonly busBytes: number;
  /** The rows of a tile of C, a power of two. */
  readonly tileRows: number;
  /** The columns of A that its buffer holds, a multiple of `rows`. */
  readonly tileDepth: number;
  /** The results that are finished in a cycle, a power of two. */
  readonly lanes: number;
  /** The most beats in a burst, a power of two, and the most bursts in flight each way. */
  readonly burst: number;
  readonly outstanding: number;
  /** How often a tile is tried. Absent if nothing finds faults. */
  readonly tries?: number;
}

/** A core that takes its work from memory, through an AXI4 master. */
export interface MemoryProtocol extends Registered, Geometry {
  readonly kind: 'memory';
  /** The model that it was asked for with. The hardware is the same for every one. */
  readonly network?: Network;
  /** The memory that its bench must have, for work that is larger than the bench's own. */
  readonly memoryBytes?: number;
  readonly usage: readonly string[];
}

export type Protocol = StreamProtocol | CycleProtocol | MemoryProtocol;

/** Why a core that has no streams cannot have what needs them, as the end of a sentence about it. */
export function withoutStreams({ kind }: CycleProtocol | MemoryProtocol): string {
  return kind === 'cycles' ? 'has plain ports' : 'takes its data from memory';
}
