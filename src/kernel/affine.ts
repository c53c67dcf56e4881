import { at, get, own, type Dictionary } from '../base/index.js';
import type { Extents } from './tensor.js';

/** A constant, plus multiples of some indices, plus multiples of their extents. No factor is zero. */
export interface Affine {
  readonly indices: Dictionary<number>;
  readonly extents: Dictionary<number>;
  readonly constant: number;
}

/** That a form is zero, or at least zero. */
export interface Condition {
  readonly form: Affine;
  readonly relation: 'eq' | 'ge';
}

/** A form once the extents are known, with its factors in the order of a point's coordinates. */
interface Plane {
  readonly factors: readonly number[];
  readonly constant: number;
}

export function constantForm(constant: number): Affine {
  return { indices: {}, extents: {}, constant };
}

export function indexForm(index: string): Affine {
  return { indices: { [index]: 1 }, extents: {}, constant: 0 };
}

/** `left` plus `times` `right`. */
export function combined(left: Affine, right: Affine, times: number): Affine {
  const terms = (first: Dictionary<number>, second: Dictionary<number>): Dictionary<number> =>
    Object.fromEntries(
      Object.keys({ ...first, ...second })
        .sort()
        .map((name) => [name, (own(first, name) ?? 0) + times * (own(second, name) ?? 0)] as const)
        .filter(([, factor]) => factor !== 0),
    );
  return {
    indices: terms(left.indices, right.indices),
    extents: terms(left.extents, right.extents),
    constant: left.constant + times * right.constant,
  };
}

export function namesInForm({ indices, extents }: Affine): string[] {
  return Object.keys({ ...indices, ...extents });
}

/** Such as `i - 2 k + 1`. An extent is `size(i)`. */
export function formText({ indices, extents, constant }: Affine): string {
  const terms = [
    ...Object.entries(indices),
    ...Object.entries(extents).map(([index, factor]) => [`size(${index})`, factor] as const),
  ].sort(([, left], [, right]) => Number(left < 0) - Number(right < 0));
  const words = terms.map(
    ([name, factor]) => `${factor < 0 ? '-' : '+'} ${factor ** 2 > 1 ? `${Math.abs(factor)} ` : ''}${name}`,
  );
  if (constant !== 0 || words.length === 0) words.push(`${constant < 0 ? '-' : '+'} ${Math.abs(constant)}`);
  return words.join(' ').replace(/^\+ /, '');
}

export function planeOf(form: Affine, indices: readonly string[], extents: Extents): Plane {
  return {
    factors: indices.map((index) => own(form.indices, index) ?? 0),
    constant: Object.entries(form.extents).reduce(
      (sum, [index, factor]) => sum + factor * get(extents, index),
      form.constant,
    ),
  };
}

export function heightAt({ factors, constant }: Plane, point: readonly number[]): number {
  let height = constant;
  for (let axis = 0; axis < factors.length; axis++) height += at(factors, axis) * at(point, axis);
  return height;
}

export function satisfies(relation: Condition['relation'], height: number): boolean {
  return relation === 'eq' ? height === 0 : height >= 0;
}

/**
 * The name of the dimension that a subscript runs over, from 0 to the most that it can be. So `i - k` runs over `i`,
 * and `i + k` over one of its own.
 */
export function dimensionOf(subscript: Affine): string {
  const [rising, ...others] = Object.entries(subscript.indices).filter(([, factor]) => factor > 0);
  const isPlain = others.length === 0 && subscript.constant === 0 && Object.keys(subscript.extents).length === 0;
  return rising?.[1] === 1 && isPlain ? rising[0] : formText(subscript);
}

export function extentOf(subscript: Affine, extents: Extents): number {
  const rising = Object.entries(subscript.indices).filter(([, factor]) => factor > 0);
  const start = planeOf(subscript, [], extents).constant + 1;
  return rising.reduce((sum, [index, factor]) => sum + factor * (get(extents, index) - 1), start);
}

/** For each subscript, the form whose greatest value is the tensor's last element. */
export function limitsOf({
  element,
  overhang,
}: {
  readonly element: readonly Affine[];
  readonly overhang?: readonly number[];
}): Affine[] {
  return element.map((form, place) => ({ ...form, constant: form.constant - (overhang?.[place] ?? 0) }));
}
