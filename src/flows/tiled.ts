import {
  at,
  byName,
  get,
  groupBy,
  inScratchFolder,
  mapValues,
  named,
  type Dictionary,
  type Sequence,
} from '../base/index.js';
import { Assembly, requireNoWrap, stacked, type Tile } from '../data/index.js';
import type { StreamProtocol } from '../design/index.js';
import { coreRtl } from '../emit/index.js';
import { outputsOf, type Kernel, type Stream } from '../kernel/index.js';
import type { StreamLayout } from '../shell/index.js';
import { playErrands, type Errand } from './batches.js';
import { overflowsIn } from './overflows.js';
import { adviceFor, type LoadedProblems, type Problem } from './problem.js';
import type { Runnable, RunOptions } from './run.js';
import { buildBench } from './simulation.js';
import { streamsOf, type Target } from './target.js';
import { withFaultMap } from './without.js';

/** The core has finished a sum that passes through its stage, so the host only puts that in its place. */
function assembliesFor({ kernel, layout }: StreamProtocol, { extents }: Problem, wraps: boolean): Dictionary<Assembly> {
  return byName(outputsOf(layout), ({ name, type, staged }) => {
    const stream = named(kernel.streams, name);
    const atPort = staged ? { ...stream, type, next: undefined } : stream;
    return new Assembly(kernel, atPort, extents, wraps);
  });
}

function requireSumsFit(core: Target, { extents, sums, cut }: Problem): void {
  const { kernel, layout, stages = [] } = streamsOf(core);
  const { index } = layout.summing ?? {};
  // What the core adds up, as one tile.
  const tiles = sums.map((sum): Tile => {
    const { origin, extents: first } = at(sum, 0);
    if (index === undefined) return { origin, extents: first };
    return { origin, extents: { ...first, [index]: sum.reduce((total, tile) => total + get(tile.extents, index), 0) } };
  });
  for (const stream of outputsOf(kernel)) {
    const [type, advice] = [
      stages.find(({ raw }) => raw.name === stream.name)?.type ?? stream.type,
      adviceFor(core, stream),
    ];
    for (const tile of tiles) requireNoWrap(kernel, stream, extents, { tile, type, inputs: () => cut(tile) }, advice);
  }
}

/** A tile whose sums go on from those of the tile before is in a later `round`. */
function errandsOf(
  kernel: Kernel,
  { sums, packets }: Problem,
  assemblies: Dictionary<Assembly>,
): (Errand & { readonly round: number })[] {
  const resumed = outputsOf(kernel).filter(({ startsFrom }) => startsFrom !== undefined);
  return sums.map((sum) => {
    const tile = at(sum, sum.length - 1);
    const startOf = ({ along = '' }: Stream): number => get(tile.origin, along);
    const earlier = ({ name }: StreamLayout): Sequence<bigint> | undefined => {
      const output = resumed.find((stream) => stream.startsFrom === name && startOf(stream) > 0);
      return output && get(assemblies, output.name).totals;
    };
    return {
      round: resumed.reduce((round, stream) => round + startOf(stream), 0),
      jobs: sum.length,
      extents: tile.extents,
      packets: (stream) => packets(sum, stream, earlier(stream)),
      receiver: (stream) => get(assemblies, stream).receiver(tile),
    };
  });
}

function totalsOf(counts: readonly Dictionary<number>[]): Dictionary<number> {
  return mapValues(at(counts, 0), (_, name) => counts.reduce((total, some) => total + get(some, name), 0));
}

/** A user's matrices as the packets of a core that has streams. The host cuts them into tiles, and joins the results. */
export function inTiles({ core: built, problems, numerics, notes }: LoadedProblems, options: RunOptions): Runnable {
  const { allowWrap = false, onProgress } = options;
  const core = withFaultMap(built, options);
  const protocol = streamsOf(core);
  const outputs = outputsOf(protocol.layout);
  for (const problem of allowWrap ? [] : problems) requireSumsFit(core, problem);
  const runIn: Runnable['runIn'] = async (simulator) => {
    const records = problems.map((problem) => ({ problem, assemblies: assembliesFor(protocol, problem, allowWrap) }));
    const errands = records.flatMap(({ problem, assemblies }) => errandsOf(protocol.kernel, problem, assemblies));
    const rounds = groupBy(
      errands.toSorted((left, right) => left.round - right.round),
      ({ round }) => round,
    );
    const cycles = await inScratchFolder(async (folder) => {
      onProgress?.(`Building for ${simulator.name}`);
      const play = await buildBench(simulator, folder, core, coreRtl(built), false);
      return playErrands(
        {
          protocol,
          play,
          folder,
          cause: numerics?.cause ?? 0,
          onBeats: (done, total) => onProgress?.(`Running in ${simulator.name}`, done, total),
        },
        [...rounds.values()],
      );
    });
    const wholes = records.map(({ problem, assemblies }) =>
      mapValues(assemblies, (assembly) => assembly.finish(problem.implied)),
    );
    const results = byName(outputs, ({ name }) =>
      stacked(
        name,
        wholes
          .map((all) => get(all, name))
          .map((whole) => (protocol.kernel.frames ? { ...whole, shape: [whole.values.length] } : whole)),
      ),
    );
    const overflows = problems.map(({ extents, stored }, record) =>
      overflowsIn(protocol, extents, stored, at(wholes, record)),
    );
    const floats = { rounded: totalsOf(problems.map(({ rounded }) => rounded)), overflowed: totalsOf(overflows) };
    const hasFloats = Object.values(floats).some((counts) => Object.keys(counts).length > 0);
    return { cycles, results, ...(hasFloats && { floats }) };
  };
  const tiles = problems.reduce((total, { sums }) => total + sums.flat().length, 0);
  return { core, outputs: outputs.map(({ name }) => name), tiles, notes, numerics, runIn };
}
