import type { StreamProtocol } from '../array/blueprint.js';
import { byName, get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { listOf, quote } from '../base/words.js';
import { problemSize } from '../data/extents.js';
import type { ProblemSize } from '../data/extents.js';
import { readMatrix } from '../data/matrix-file.js';
import { matrixOf } from '../data/matrix.js';
import type { Matrix, Numbers } from '../data/matrix.js';
import { quantise } from '../data/quantise.js';
import type { Advice } from '../data/quantise.js';
import { cutTile, planTiles } from '../data/tiling.js';
import type { Tile } from '../data/tiling.js';
import { typeName } from '../hdl/type.js';
import { inputsOf } from '../kernel/kernel.js';
import type { Stream } from '../kernel/kernel.js';
import type { Tensor } from '../kernel/tensor.js';
import type { Target } from './target.js';

/** For each input, a file or the numbers themselves. */
export type Inputs = Dictionary<string | Numbers>;

/** A user's matrices, checked and cut into jobs for a core. */
export interface Problem extends ProblemSize {
  readonly tiles: readonly Tile[];
  readonly cut: (tile: Tile) => Dictionary<Tensor>;
}

export function streamsOf({ blueprint: { protocol, name } }: Target): StreamProtocol {
  if (protocol.kind !== 'streams') throw new UsageError(`${quote(name)} has plain ports, and matrices need streams.`);
  return protocol;
}

export function requireKnown(given: Dictionary<unknown>, streams: readonly Stream[], kind: string): void {
  const names = streams.map(({ name }) => name);
  const stray = Object.keys(given).find((name) => !names.includes(name));
  if (stray !== undefined) throw new UsageError(`there is no ${kind} ${quote(stray)}. The ${kind}s: ${listOf(names)}.`);
}

async function readInput({ name }: Stream, inputs: Inputs): Promise<Matrix> {
  const given = own(inputs, name);
  if (given === undefined) throw new UsageError(`the input ${name} is missing. Add --input ${name}=FILE.`);
  return typeof given === 'string' ? readMatrix(given) : matrixOf(given, `input ${name}`);
}

/** Names the flags that would widen a stream, where the design has the usual parameters for that. */
export function adviceFor({ declared, parameters }: Target, { name, direction, type }: Stream): Advice {
  const setting = (common: string, special: string): string | undefined =>
    [...(own(parameters, special) === undefined ? [] : [special]), common].find((key) => own(declared, key));
  const width = direction === 'in' ? setting('width', `${name}Width`) : setting('acc', 'acc');
  const sign = setting('signed', `${name}Signed`);
  return (needed) => {
    const keepsSign = needed.signed === type.signed;
    const isSettable = width !== undefined && get(declared, width).schema.safeParse(needed.width).success;
    if (!isSettable || (!keepsSign && sign === undefined))
      return `Stream ${name} would have to be ${typeName(needed)}.`;
    const signFlag = keepsSign ? '' : ` -p ${sign ?? ''}=${String(needed.signed)}`;
    return `Use -p ${width}=${needed.width}${signFlag}.`;
  };
}

export async function loadProblem(core: Target, inputs: Inputs): Promise<Problem> {
  const { kernel, layout } = streamsOf(core);
  const streams = inputsOf(kernel);
  requireKnown(inputs, streams, 'input');
  const matrices: Record<string, Matrix> = {};
  for (const stream of streams) matrices[stream.name] = await readInput(stream, inputs);
  const size = problemSize(kernel, layout, matrices);
  const stored = byName(streams, (stream) =>
    quantise(get(matrices, stream.name), stream.type, adviceFor(core, stream)),
  );
  const tiling = planTiles(kernel, layout, size.extents);
  const cut = (tile: Tile): Dictionary<Tensor> =>
    byName(streams, (stream) => cutTile(tiling, tile, stream, get(stored, stream.name)));
  return { ...size, tiles: tiling.tiles, cut };
}
