import type { TestGraph } from '../../../diagnosis/index.js';
import type { Bit, Module, Value } from '../../../hdl/index.js';
import type { Part } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';

export interface RoundStrobes {
  /** A self-test begins. */
  readonly begins: Bit;
  /** A round's results are final: any failure has been seen twice. */
  readonly concludes: Bit;
}

/** The decision after a round, valid while `done` is high. */
export interface Decision {
  readonly done: Bit;
  /** Another round is needed. */
  readonly again: Bit;
  /** The PEs in use cannot be trusted. */
  readonly lost: Bit;
  /** The fault map that the core should have now, if it has one. */
  readonly map?: Value;
  /** A spare has replaced a faulty PE. */
  readonly mends: Bit;
}

/** How the PEs are tested and diagnosed. */
export interface Diagnosis {
  /** The PEs that the bits of `faulty_pes` stand for. */
  readonly positions: readonly Point[];
  /** Where they test each other: how, and the most faults that can be named. */
  readonly graph?: TestGraph;
  readonly faults?: number;
  /** Computes `test_results` from the PEs' responses. */
  readonly testers: () => Module;
  readonly results: number;
  /** The rounds of a sound core, and the most that there can be. */
  readonly soundRounds: number;
  readonly mostRounds: number;
  /** The most cycles that all the decisions take, beyond one for each round. */
  readonly deciding: number;
  readonly decide: (m: Part, strobes: RoundStrobes) => Decision;
}

/** A PE, and its signature register's seed. */
export interface Candidate {
  readonly site: Point;
  readonly seed: number;
}
