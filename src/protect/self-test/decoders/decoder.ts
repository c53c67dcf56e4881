import { at } from '../../../base/collections.js';
import type { Test, TestGraph } from '../../../diagnosis/graph.js';
import type { Model } from '../../../diagnosis/model.js';
import { Part } from '../../../hdl/assemble.js';
import { allOf, HIGH } from '../../../hdl/logic.js';
import type { Module } from '../../../hdl/module.js';
import { uint } from '../../../hdl/type.js';
import type { Bit, Value } from '../../../hdl/value.js';

/**
 * A module that takes `syndrome`, which must hold still, and a cycle of `starts`. Within `cycles` it gives a cycle of
 * `done`, with `faulty`, and with `fits` high if that set explains the syndrome.
 */
export interface Decoder {
  readonly module: Module;
  readonly cycles: number;
}

/** A decoder's tests as they stand on its input. */
interface Evidence {
  readonly m: Part;
  readonly starts: Bit;
  readonly tests: readonly { readonly tester: number; readonly tested: number; readonly failed: Bit }[];
}

export function evidenceFor(name: string, { tests }: TestGraph): Evidence {
  const m = new Part(name, { role: 'checker', about: 'Names the faulty PEs from the results of their tests.' });
  const syndrome = m.read('syndrome', uint(tests.length));
  const withResult = ([tester, tested]: Test, test: number): Evidence['tests'][number] => ({
    tester,
    tested,
    failed: syndrome.bit(test),
  });
  return { m, starts: m.flag('starts'), tests: tests.map(withResult) };
}

export function explains({ tests }: Evidence, { convictsItsLike }: Model, faulty: Value): Bit {
  const agreements = tests.map(({ tester, tested, failed }) => {
    const mayLie = faulty.bit(tester).and(convictsItsLike ? faulty.bit(tested).not() : HIGH);
    return mayLie.or(failed.eq(faulty.bit(tested)));
  });
  return allOf(agreements).named('explains');
}

export function testsAt({ tests }: Evidence, numbers: readonly number[]): Evidence['tests'] {
  return numbers.map((test) => at(tests, test));
}
