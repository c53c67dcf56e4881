import { expect, test } from 'vitest';
import { colouring, conflictGraph } from '../../src/designs/arbiter/graph.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { arbiter } from '../../src/index.js';
import { fileIn, generated, scratch, yosys } from '../support/helpers.js';

const PETERSEN = '0-1/1-2/2-3/3-4/4-0/0-5/1-6/2-7/3-8/4-9/5-7/7-9/9-6/6-8/8-5';

async function proveApart(parameters, pairs) {
  const [core, { vertices }] = [
    await generated('arbiter', { parameters }),
    conflictGraph(parameters.conflicts, parameters.n),
  ];
  const clash = pairs.map(([first, second]) => `(grant[${first}] & grant[${second}])`).join(' | ');
  fileIn(
    core.folder,
    'proof.v',
    `module proof(input aclk, input aresetn, input [${vertices - 1}:0] request, output clash);
       wire [${vertices - 1}:0] grant;
       arbiter dut(.aclk(aclk), .aresetn(aresetn), .request(request), .grant(grant), .error_clear(1'b0));
       assign clash = ${clash};
     endmodule`,
  );
  const proof = 'sat -verify -tempinduct -maxsteps 8 -seq 1 -set-at 1 aresetn 0 -prove clash 0';
  return yosys(core, `read_verilog proof.v; prep -flatten -top proof; ${proof}`);
}

test.each([{ conflicts: 'ring', n: 5 }, { conflicts: 'all', n: 6 }, { conflicts: PETERSEN }])(
  'Yosys proves by induction that the ends of an edge are never both granted: %j',
  async (parameters) => {
    expect(await proveApart(parameters, conflictGraph(parameters.conflicts, parameters.n).edges)).toBe('');
  },
);

test('and finds that two which do not conflict can be', async () => {
  await expect(proveApart({ conflicts: 'ring', n: 5 }, [[0, 2]])).rejects.toThrow('proof did fail');
});

function* graphsOf(vertices) {
  const { edges } = conflictGraph('all', vertices);
  for (let mask = 1; mask < 2 ** edges.length; mask++) yield edges.filter((_, bit) => (mask >> bit) & 1);
}

function started(edges, n) {
  const simulator = new Simulator(
    arbiter({ n, conflicts: edges.map((edge) => edge.join('-')).join('/') }).blueprint.engine(),
  );
  simulator.cycle({}, { reset: true });
  return (request) => Number(simulator.cycle({ request: BigInt(request) }).grant);
}

test('on every graph of five, the grants come one cycle after those of the published schedule', () => {
  for (const edges of graphsOf(5)) {
    const colours = colouring({ vertices: 5, edges });
    const rank = (vertex) => colours.findIndex((colour) => colour.includes(vertex));
    const rivals = (vertex) => edges.flatMap(([a, b]) => (a === vertex ? b : b === vertex ? a : []));
    const path = (vertex) =>
      1 +
      Math.max(
        0,
        ...rivals(vertex)
          .filter((other) => rank(other) < rank(vertex))
          .map(path),
      );
    expect(edges.filter(([a, b]) => rank(a) === rank(b))).toEqual([]);
    const due = [0, 1, 2, 3, 4].map((vertex) => (rivals(vertex).length > 0 ? 2 * path(vertex) - 1 : 0));
    const those = (holds) => due.reduce((bits, cycle, vertex) => bits | (holds(cycle) << vertex), 0);
    const [step, cycles] = [started(edges, 5), [...Array(12).keys()]];
    const grants = cycles.map((now) => step(those((cycle) => now <= cycle)));
    expect(grants).toEqual(cycles.map((now) => those((cycle) => now === cycle + 1)));
  }
});

test('on every graph of four, requesters that never rest each get their turns', () => {
  for (const edges of graphsOf(4)) {
    const [step, turns] = [started(edges, 4), [0, 0, 0, 0]];
    for (let [cycle, request] = [0, 15]; cycle < 120; cycle++) {
      const served = step(request) & request;
      turns.forEach((_, vertex) => (turns[vertex] += (served >> vertex) & 1));
      request = 15 & ~served;
    }
    expect(Math.min(...turns), JSON.stringify(edges)).toBeGreaterThanOrEqual(8);
  }
});

test('colouring takes the least contested first', () => {
  expect(colouring(conflictGraph('0-1/0-2/0-3', undefined))).toEqual([[1, 2, 3], [0]]);
  expect(colouring(conflictGraph('ring', 5))).toEqual([[0, 2], [1, 3], [4]]);
});

test('a graph is read from a list or a file, and a repeated conflict counts once', () => {
  const file = fileIn(scratch(), 'bus.csv', '\ufeff# masters\r\n0,1\r\n\r\n 1 2 # the DMA\r\n2 -- 0\r\n1.0;0;\r\n');
  for (const conflicts of [file, '0-1,1-2,2-0', '0-1 1-2 2-0 1-0']) {
    const { vertices, edges } = conflictGraph(conflicts, undefined);
    expect([vertices, edges.map((edge) => edge.toSorted().join(''))]).toEqual([3, ['01', '12', '02']]);
  }
});

test.each([
  [{ conflicts: '0-1/1-1' }, 'requester 1 conflicts with itself'],
  [{ conflicts: '0-1-2' }, '"0-1-2" is not two requesters'],
  [{ conflicts: '0-4', n: 4 }, 'names requester 4, and they count from 0 to 3'],
  [{ conflicts: 'rign' }, 'There is no file "rign"'],
  [{ conflicts: 'all', n: 400 }, 'at most 65536 conflicts'],
])('%j is refused', (parameters, message) => {
  expect(() => arbiter(parameters)).toThrow(message);
});

test("a spreadsheet's error is refused, and not taken for a comment", () => {
  const conflicts = fileIn(scratch(), 'bus.csv', '0,1\n#N/A,2\n');
  expect(() => arbiter({ conflicts })).toThrow('line 2: "#N/A,2" is not two requesters');
});
