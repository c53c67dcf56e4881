import { at, listOf, misuse, own, quote, requireWhole, type Dictionary } from '../base/index.js';
import { fit, isFloatType, isHardware, makeType, storedFloat, typeName, typeRange, untyped } from '../hdl/index.js';
import { convertNode, netsIn, storedValue } from '../hdl/nodes/index.js';
import { dimensionOf, indexForm, limitsOf, type Affine } from './affine.js';
import { conditionsOf, Index, probeOf } from './index-space.js';
import type { Stream } from './kernel.js';
import { startingFrom } from './starts.js';
import type { StreamDeclaration } from './stream.js';

const MAX_STEP = 2 ** 16;

function dependenceOf(name: string, along: unknown, indices: readonly string[]): number[] | undefined {
  if (along === undefined) return undefined;
  const steps = (typeof along === 'object' && along !== null ? along : { [along as string]: 1 }) as Dictionary<unknown>;
  for (const [index, step] of Object.entries(steps)) {
    if (!indices.includes(index)) {
      throw misuse(`stream ${name} runs along ${quote(index)}, but the indices are ${listOf(indices)}.`);
    }
    if (!Number.isInteger(step) || Math.abs(step as number) > MAX_STEP) {
      throw misuse(
        `stream ${name} steps by ${quote(step)} along ${index}. A step is a whole number, ${MAX_STEP} at most.`,
      );
    }
  }
  const dependence = indices.map((index) => ((own(steps, index) as number | undefined) ?? 0) || 0);
  if (dependence.every((step) => step === 0)) throw misuse(`stream ${name} runs along no index: every step is 0.`);
  return dependence;
}

/** The indices of an output's list, each of which must be the kernel's. */
function listIn(
  name: string,
  { direction, along }: StreamDeclaration,
  indices: readonly string[],
): string[] | undefined {
  if (!Array.isArray(along)) return undefined;
  if (direction !== 'out' || along.length === 0)
    throw misuse(
      `only an output runs along a list of indices, of one or more, and stream ${name} has ${quote(along)}.`,
    );
  for (const index of along) dependenceOf(name, String(index), indices);
  return indices.filter((index) => along.includes(index));
}

/** The index, if a dependence is one step forward along one. */
function axisOf(dependence: readonly number[] | undefined, indices: readonly string[]): string | undefined {
  return dependence?.filter((step) => step !== 0).length === 1 ? indices[dependence.indexOf(1)] : undefined;
}

/** An input takes an output's subscripts, with the summed index for its own: c[i][j] gives a[i][k] and b[k][j]. */
function defaultSubscripts(
  isInput: boolean,
  along: string | undefined,
  summed: string | undefined,
  indices: readonly string[],
): string[] {
  if (!isInput || summed === undefined || along === undefined) return indices.filter((index) => index !== along);
  return indices.filter((index) => index !== summed).map((index) => (index === along ? summed : index));
}

function startOf(name: string, { init = 0, type }: StreamDeclaration): Pick<Stream, 'init' | 'boundary' | 'start'> {
  const subject = `the init of stream ${name}`;
  if (init instanceof Index) {
    if (isFloatType(type)) throw misuse(`${subject} must be a float. Convert the index with .value(type).to().`);
    const whole = makeType(Math.max(1, type.width - type.frac), type.signed);
    return { init: 0n, boundary: convertNode(init.value(whole).node, type), start: init.form };
  }
  if (!isHardware(init))
    return { init: isFloatType(type) ? storedFloat(init, type, subject) : storedValue(init, type, subject) };
  const boundary = fit(untyped(init, type, subject), type, subject);
  const foreign = netsIn([boundary]).find((net) => !probeOf(net));
  if (foreign) throw misuse(`${subject} uses ${foreign.name}, and may follow only the indices.`);
  return boundary.kind === 'constant' ? { init: boundary.value } : { init: 0n, boundary };
}

function modulusOf(name: string, { modulus, type }: StreamDeclaration): Pick<Stream, 'modulus'> {
  if (modulus === undefined) return {};
  const most = typeRange(type).max + 1n;
  const isWhole = typeof modulus === 'bigint' || Number.isSafeInteger(modulus);
  if (isWhole && type.frac === 0 && !type.float && modulus >= 2 && modulus <= most) return { modulus: BigInt(modulus) };
  throw misuse(
    `the modulus of stream ${name} must be a whole number from 2 to ${most}, on an integer type, not ${quote(modulus)}.`,
  );
}

/** An output builds up along every index that its subscripts lack, unless a domain or a region leaves just one of those lines. */
function overOf(
  stream: Stream,
  listed: readonly string[] | undefined,
  indices: readonly string[],
  isBox: boolean,
): Stream {
  const { name, direction, along, element, region } = stream;
  const lacking = indices.filter((index) => element.every((form) => !own(form.indices, index)));
  const stray = listed?.find((index) => !lacking.includes(index));
  if (stray !== undefined)
    throw misuse(`stream ${name} builds up along ${stray}, so no subscript of it can have that.`);
  const over = direction === 'out' && isBox && region.length === 0 && lacking.includes(along ?? '') ? lacking : listed;
  return over && over.length > 1
    ? { ...stream, over: [...over.filter((index) => index !== along), along ?? ''] }
    : stream;
}

function overhangOf(
  name: string,
  { padding }: StreamDeclaration,
  element: readonly Affine[],
): Pick<Stream, 'overhang'> {
  if (padding === undefined) return {};
  if (!Array.isArray(padding) || padding.length !== element.length)
    throw misuse(`the padding of stream ${name} needs a number for each of its subscripts.`);
  return {
    overhang: padding.map((excess) => requireWhole(excess, `the padding of stream ${name}`, -MAX_STEP, MAX_STEP)),
  };
}

/** An input that reads another's elements has that one's tensor, and its init outside. An output starts from them. */
function withSource(
  stream: Stream,
  from: string | undefined,
  all: readonly Stream[],
  declared: Dictionary<StreamDeclaration>,
): Stream {
  if (from === undefined) return stream;
  const source = all.find(
    ({ name, direction }) => name === from && direction === 'in' && own(declared, name)?.from === undefined,
  );
  if (!source) throw misuse(`stream ${stream.name} is from ${quote(from)}, which is no input with a port.`);
  if (stream.direction === 'out') return startingFrom(stream, source, own(declared, stream.name)?.init);
  if (typeName(source.type) !== typeName(stream.type) || source.element.length !== stream.element.length)
    throw misuse(`stream ${stream.name} needs the type of ${from}, and as many subscripts.`);
  if (stream.overhang ?? own(declared, stream.name)?.init !== undefined)
    throw misuse(`stream ${stream.name} has the padding and the init of ${from}, so give them there.`);
  return { ...stream, laneOf: from, init: source.init };
}

/** A kernel's streams, all but their next values. */
export function declareStreams(
  all: Dictionary<StreamDeclaration>,
  indices: readonly string[],
  isBox: boolean,
): Stream[] {
  const directed = Object.entries(all).map(([name, declared]) => {
    if (!['in', 'out', 'local'].includes((declared as Partial<StreamDeclaration> | null)?.direction ?? '')) {
      throw misuse(`stream ${name} must be made with input(), output() or local().`);
    }
    const listed = listIn(name, declared, indices);
    const dependence = dependenceOf(name, listed?.at(-1) ?? declared.along, indices);
    if (declared.direction === 'local' && !dependence) throw misuse(`stream ${name} is local, and needs an along.`);
    return { name, declared, listed, dependence, along: axisOf(dependence, indices) };
  });
  const summed = directed.find(({ declared }) => declared.direction === 'out')?.along;

  const streams = directed.map(({ name, declared, listed, dependence, along }): Stream => {
    const { direction, type, text = false } = declared;
    const region = conditionsOf(declared.where, `the region of stream ${name}`);
    const needed = direction === 'local' ? [] : defaultSubscripts(direction === 'in', along, summed, indices);
    const given: readonly unknown[] = declared.subscripts ?? needed.filter((index) => !listed?.includes(index));
    if (!Array.isArray(given) || !given.every((item) => item instanceof Index || typeof item === 'string')) {
      throw misuse(`the subscripts of stream ${name} must be a list of indices.`);
    }
    const element = given.map((item) => (item instanceof Index ? item.form : indexForm(item)));
    const overhang = overhangOf(name, declared, element);
    const subscripts = limitsOf({ element, ...overhang }).map(dimensionOf);
    if (new Set(subscripts).size < subscripts.length) {
      throw misuse(`two subscripts of stream ${name} run over the same range: ${listOf(subscripts)}.`);
    }
    if (text && type.float) throw misuse(`stream ${name} is text, and so needs an integer type.`);
    if (text && subscripts.length !== 1) throw misuse(`stream ${name} is text, and so needs exactly one subscript.`);
    if (declared.symmetric !== undefined && subscripts.length !== 1)
      throw misuse(`stream ${name} is symmetric, and so needs exactly one subscript.`);
    const stream = {
      name,
      direction,
      type,
      along,
      dependence,
      region,
      element,
      subscripts,
      isText: text,
      ...modulusOf(name, declared),
      ...startOf(name, declared),
      ...overhang,
      ...(declared.symmetric !== undefined && {
        symmetric: requireWhole(declared.symmetric, `the length of stream ${name}`, 1),
      }),
    };
    return overOf(stream, listed, indices, isBox);
  });
  return streams.map((stream, place) => withSource(stream, at(directed, place).declared.from, streams, all));
}
