import { listOf, misuse, own, quote, type Dictionary } from '../base/index.js';
import { fit, makeType, typeRange, Value } from '../hdl/index.js';
import { convertNode, netsIn, storedValue } from '../hdl/nodes/index.js';
import { dimensionOf, indexForm } from './affine.js';
import { conditionsOf, Index, probeOf } from './index-space.js';
import type { Stream } from './kernel.js';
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
    const whole = makeType(Math.max(1, type.width - type.frac), type.signed);
    return { init: 0n, boundary: convertNode(init.value(whole).node, type), start: init.form };
  }
  if (!(init instanceof Value)) return { init: storedValue(init, type, subject) };
  const boundary = fit(init, type, subject);
  const foreign = netsIn([boundary]).find((net) => !probeOf(net));
  if (foreign) throw misuse(`${subject} uses ${foreign.name}, and may follow only the indices.`);
  return boundary.kind === 'constant' ? { init: boundary.value } : { init: 0n, boundary };
}

function modulusOf(name: string, { modulus, type }: StreamDeclaration): Pick<Stream, 'modulus'> {
  if (modulus === undefined) return {};
  const most = typeRange(type).max + 1n;
  const isWhole = typeof modulus === 'bigint' || Number.isSafeInteger(modulus);
  if (isWhole && type.frac === 0 && modulus >= 2 && modulus <= most) return { modulus: BigInt(modulus) };
  throw misuse(
    `the modulus of stream ${name} must be a whole number from 2 to ${most}, on an integer type, not ${quote(modulus)}.`,
  );
}

/** A kernel's streams, all but their next values. */
export function declareStreams(all: Dictionary<StreamDeclaration>, indices: readonly string[]): Stream[] {
  const directed = Object.entries(all).map(([name, declared]) => {
    if (!['in', 'out', 'local'].includes((declared as Partial<StreamDeclaration> | null)?.direction ?? '')) {
      throw misuse(`stream ${name} must be made with input(), output() or local().`);
    }
    const dependence = dependenceOf(name, declared.along, indices);
    if (declared.direction === 'local' && !dependence) throw misuse(`stream ${name} is local, and needs an along.`);
    return { name, declared, dependence, along: axisOf(dependence, indices) };
  });
  const summed = directed.find(({ declared }) => declared.direction === 'out')?.along;

  return directed.map(({ name, declared, dependence, along }): Stream => {
    const { direction, type, text = false } = declared;
    const region = conditionsOf(declared.where, `the region of stream ${name}`);
    const needed = direction === 'local' ? [] : defaultSubscripts(direction === 'in', along, summed, indices);
    const given: readonly unknown[] = declared.subscripts ?? needed;
    if (!Array.isArray(given) || !given.every((item) => item instanceof Index || typeof item === 'string')) {
      throw misuse(`the subscripts of stream ${name} must be a list of indices.`);
    }
    const element = given.map((item) => (item instanceof Index ? item.form : indexForm(item)));
    const subscripts = element.map(dimensionOf);
    if (new Set(subscripts).size < subscripts.length) {
      throw misuse(`two subscripts of stream ${name} run over the same range: ${listOf(subscripts)}.`);
    }
    if (text && subscripts.length !== 1) throw misuse(`stream ${name} is text, and so needs exactly one subscript.`);
    return {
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
    };
  });
}
