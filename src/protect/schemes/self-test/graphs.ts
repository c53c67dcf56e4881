import { at, count, plural } from '../../../base/index.js';
import { meshTests, MODELS, objectionTo, ringTests, torusTests } from '../../../diagnosis/index.js';
import type { ModelName, TestGraph } from '../../../diagnosis/index.js';
import type { Point } from '../../../kernel/index.js';

export const GRAPHS = ['mesh', 'torus', 'ring'] as const;

export interface Wish {
  readonly tests?: (typeof GRAPHS)[number];
  readonly faults?: number;
  readonly decoder: ModelName;
}

const DEFAULT_FAULTS = 2;

/** The rows and columns of sites that fill a rectangle. A line is one row. */
function gridOf(sites: readonly Point[]): readonly [number, number] | undefined {
  const rows = new Set(sites.map((site) => site.slice(0, -1).join())).size;
  const columns = new Set(sites.map((site) => site.at(-1))).size;
  return rows * columns === sites.length ? [rows, columns] : undefined;
}

function graphNamed(
  name: Wish['tests'],
  sites: readonly Point[],
  faults: number,
  model: ModelName,
): TestGraph | string {
  const grid = gridOf(sites);
  const graph =
    name === 'ring' ? ringTests(sites.length, faults) : grid && (name === 'mesh' ? meshTests : torusTests)(...grid);
  if (!graph) return 'they do not fill a rectangle';
  return objectionTo(graph, faults, MODELS[model]) ?? graph;
}

/** The graph that was asked for, or else the one with the shortest links that can name so many faults. */
export function chooseGraph(
  sites: readonly Point[],
  { tests, faults: wanted, decoder }: Wish,
): { readonly graph: TestGraph; readonly faults: number } | string {
  const counts = wanted === undefined ? count(DEFAULT_FAULTS).map((fewer) => DEFAULT_FAULTS - fewer) : [wanted];
  const objections: string[] = [];
  for (const faults of counts) {
    for (const name of tests === undefined ? GRAPHS : [tests]) {
      const graph = graphNamed(name, sites, faults, decoder);
      if (typeof graph !== 'string') return { graph, faults };
      objections.push(
        `a ${name} of ${plural(sites.length, 'PE')} cannot diagnose ${plural(faults, 'fault')}, since ${graph}`,
      );
    }
  }
  return at(objections, objections.length - 1);
}
