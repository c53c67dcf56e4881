import { readPackageFile } from '../../base/index.js';
import type { Protocol } from '../../design/index.js';
import type { Module } from '../../hdl/index.js';
import { withBusCycles } from '../registers/as-cycles.js';
import { render } from '../render.js';
import type { Files } from '../rtl.js';
import { systemBench } from '../system/bench.js';
import { cycleBench } from './cycle-bench.js';
import { optionalPorts } from './status-ports.js';
import { streamBench } from './stream-bench.js';

interface Vectors {
  readonly files: Files;
  /** The scenarios that would have taken too long to work out, unless a full testbench was asked for. */
  readonly leftOut: readonly string[];
}

/** The testbench for one kind of protocol. It reads its vectors as it runs, so one build serves every seed. */
export interface Bench {
  readonly template: string;
  readonly view: object;
  readonly vectors: (seed: number, isFull: boolean) => Vectors;
}

/** The paths of a testbench's sources. The bench has no delays: either driver gives it a clock. */
export function benchPaths(top: string): { bench: string; icarusDriver: string; verilatorDriver: string } {
  return { bench: `tb/${top}_bench.v`, icarusDriver: `tb/${top}_tb.v`, verilatorDriver: 'tb/main.cpp' };
}

function benchFor(protocol: Protocol): Bench {
  switch (protocol.kind) {
    case 'streams':
      return streamBench(protocol);
    case 'cycles':
      return cycleBench(withBusCycles(protocol));
    case 'memory':
      return systemBench(protocol);
  }
}

export function benchSources(core: Module, protocol: Protocol, faultMap?: bigint): Files {
  const top = core.name;
  const { template, view } = benchFor(protocol);
  const paths = benchPaths(top);
  return {
    [paths.bench]: render(template, { ...view, ...optionalPorts(core, faultMap), top }),
    [paths.icarusDriver]: render('tb.v', { top }),
    [paths.verilatorDriver]: readPackageFile('sim', 'main.cpp'),
  };
}

export function goldenVectors(protocol: Protocol, seed: number, isFull: boolean = false): Vectors {
  return benchFor(protocol).vectors(seed, isFull);
}
