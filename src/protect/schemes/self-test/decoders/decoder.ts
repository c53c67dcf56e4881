import { at } from '../../../../base/index.js';
import type { Model, Test, TestGraph } from '../../../../diagnosis/index.js';
import { allOf, bool, HIGH, uint, type Bit, type Module, type Value } from '../../../../hdl/index.js';
import { Part } from '../../../../hdl/signals/index.js';

/**
 * A module that takes `syndrome`, which must hold still, and a cycle of `starts`. Within `cycles` it gives a cycle of
 * `done`, with `faulty`, and with `fits` high if that set explains the syndrome.
 */
export interface Decoder {
  readonly module: Module;
  readonly cycles: number;
}

interface Evidence {
  readonly m: Part;
  readonly starts: Bit;
  readonly tests: readonly { readonly tester: number; readonly tested: number; readonly failed: Bit }[];
}

export function evidenceFor(name: string, { tests }: TestGraph): Evidence {
  const m = new Part(name, 'Names the faulty PEs from the results of their tests.', 'checker');
  const syndrome = m.input('syndrome', uint(tests.length));
  const withResult = ([tester, tested]: Test, test: number): Evidence['tests'][number] => ({
    tester,
    tested,
    failed: syndrome.bit(test),
  });
  return { m, starts: m.input('starts', bool), tests: tests.map(withResult) };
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
