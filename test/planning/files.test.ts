import { expect, test } from 'vitest';
import { CheckError, UsageError } from '../../src/base/errors.js';
import { planChecks } from '../../src/planning/checks/design.js';
import { checkPlanText, readCheckPlan, readProduction } from '../../src/planning/checks/plan-file.js';
import { removeProcessor } from '../../src/planning/checks/removal.js';
import { faultMapText, readFaultMap } from '../../src/planning/fault-map.js';
import { fileIn, scratch } from '../support/helpers.js';

const saved = (content) => fileIn(scratch(), 'given', content);
const refusal = (kind, message) =>
  expect.objectContaining({ name: kind.name, message: expect.stringContaining(message) });

const MAP = {
  size: [2, 3],
  faulty: [
    [0, 1],
    [1, 2],
  ],
};
const mapWith = (fields) => JSON.stringify({ format: 'systolith-fault-map', version: 1, ...MAP, ...fields });

test.each([
  faultMapText(MAP),
  `\uFEFF${mapWith({
    faulty: [
      [1, 2],
      [0, 1],
      [1, 2],
    ],
  })}`,
  '010\n001',
  '# wafer 7, die 3\n.x.\n..X\n\n',
  '\uFEFF0,1,0\r\n0,0,1\r\n,,\r\n',
  'sep=;\r"0";"1,0";"0";\r0;0;1;\r',
  ' .  x  .\n .  .  x',
  Buffer.from('\uFEFF0\t1\t0\r\n0\t0\t1\r\n', 'utf16le'),
  '0.000e+00 1.000e+00 0.000e+00\n0.000e+00 0.000e+00 1.000e+00\n',
])('fault map %# is read', (content) => {
  expect(readFaultMap(saved(content))).toEqual(MAP);
});

test.each([
  ['\n', 'given: it holds no cells.'],
  ['...\n\n.o.', 'given, line 3, cell 2: "o" is no mark of a cell.'],
  ['0,2,0', 'line 1, cell 2: "2" is no mark'],
  ['0,0,0\n0,,1', 'line 2, cell 2: the cell is empty.'],
  ['0,0\n,\n0,1', 'line 2, cell 1: the cell is empty.'],
  ['000\n01', 'line 2: it has 2 cells, and the first row has 3.'],
  ['\0\0', 'this is not text'],
  ['{"format":', 'is not JSON'],
  ['[[0,1]]', "is not a fault map of Systolith's"],
  [mapWith({ version: 2 }), 'has format version 2, and needs a newer Systolith'],
  [mapWith({ faulty: [[1]] }), 'is damaged'],
  [mapWith({ size: [0, 3] }), 'given must be a whole number from 1 to 1024, not 0.'],
  [mapWith({ faulty: [[2, 0]] }), 'given is 2x3, and has no cell at row 2, column 0.'],
])('the fault map %j is refused', (content, message) => {
  expect(() => readFaultMap(saved(content))).toThrow(refusal(UsageError, message));
});

test('a plan reads back as it was written, after a removal too', () => {
  const plan = planChecks({ processors: 9, detects: 3 });
  for (const written of [plan, removeProcessor(plan, 4).plan])
    expect(readCheckPlan(saved(checkPlanText(written)))).toEqual(written);
});

test.each([
  [(plan) => (plan.version = 2), UsageError, 'needs a newer Systolith'],
  [(plan) => (plan.format = 'systolith-fault-map'), UsageError, 'is not a check plan'],
  [(plan) => (plan.checks[0].reads = [0, 0]), UsageError, 'A datum is listed twice'],
  [(plan) => (plan.checks[1].reads = [0, 8]), UsageError, 'c1 reads d8, which does not exist'],
  [(plan) => (plan.checks[0].reads = [0, 2]), UsageError, 'c0 would fail with no error'],
  [(plan) => (plan.checks[0].reads = [4]), UsageError, 'c0 compares d4 with itself'],
  [(plan) => (plan.checks[2].host = 8), UsageError, 'c2 is hosted by p8, which is absent or removed'],
  [(plan) => (plan.group = 2), UsageError, 'c0 has 3 data, and the group is 2'],
  [(plan) => (plan.redundant[0].sums = [5]), UsageError, 'd4 sums d5, which is no information element'],
  [(plan) => (plan.processors[3].produces = []), UsageError, 'no processor produces d3'],
  [(plan) => plan.processors[3].produces.push(9), UsageError, 'p3 produces d9, which does not exist'],
  [(plan) => (plan.processors[3].adopted = [0]), UsageError, 'p3 has adopted d0, and does not produce it'],
  [(plan) => (plan.checks[0].host = 4), CheckError, 'given does not verify'],
  [(plan) => (plan.detects = 3), CheckError, 'can pass every check'],
])('edited plan %# is refused', (change, kind, message) => {
  const plan = JSON.parse(checkPlanText(planChecks({ processors: 4 })));
  change(plan);
  expect(() => readCheckPlan(saved(JSON.stringify(plan)))).toThrow(refusal(kind, message));
});

test("a file lists each processor's data on a line", () => {
  for (const text of ['0 1\n1 2\n3\n', '\uFEFFd0;d1\r\nd1;d2\r\nd3;\r\n'])
    expect(readProduction(saved(text))).toEqual([[0, 1], [1, 2], [3]]);
  expect(() => readProduction(saved('0,1\n2,-3'))).toThrow('given, row 2, column 2: "-3" is no number of a datum.');
});
