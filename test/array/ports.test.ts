import { expect, test } from 'vitest';
import { buildTarget } from '../../src/flows/target.js';
import { Simulator } from '../../src/hdl/simulator.js';

// These packets are packed by hand, so that a mistake shared by the shell and its testbench cannot hide.

async function exchange(parameters, packets) {
  const simulator = new Simulator((await buildTarget('matmul', { parameters })).top);
  simulator.cycle({}, { reset: true });
  const queues = Object.entries(packets).map(([name, beats]) => ({ port: `s_axis_${name}`, beats: [...beats] }));
  const results = [];
  let outputs;
  for (let cycle = 0; cycle < 40; cycle++) {
    const inputs = { m_axis_c_tready: 1n };
    for (const { port, beats } of queues.filter(({ beats }) => beats.length > 0)) {
      Object.assign(inputs, {
        [`${port}_tvalid`]: 1n,
        [`${port}_tdata`]: beats[0],
        [`${port}_tlast`]: BigInt(beats.length === 1),
      });
    }
    outputs = simulator.cycle(inputs);
    for (const { port, beats } of queues) if (outputs[`${port}_tready`]) beats.shift();
    if (outputs.m_axis_c_tvalid) results.push(outputs.m_axis_c_tdata.toString(16).padStart(8, '0'));
  }
  return { results, cause: outputs.error_cause };
}

// A = [1 2; -3 4] and B = [5 -6; 7 0], so C = [19 -6; 13 18].
const shape = { rows: 2, cols: 2, width: 4, acc: 12 };
const [rowsOfA, columnsOfA] = [
  [0x0201n, 0x04fdn],
  [0xfd01n, 0x0402n],
];
const [rowsOfB, columnsOfB] = [
  [0xfa05n, 0x0007n],
  [0x0705n, 0x00fan],
];
const rowsOfC = ['fffa0013', '0012000d'];

test.each([
  ['ws', { a: rowsOfA, b: rowsOfB }, rowsOfC],
  ['os', { a: columnsOfA, b: rowsOfB }, rowsOfC],
  ['is', { a: columnsOfA, b: columnsOfB }, ['000d0013', '0012fffa']],
])('%s has element 0 in the low bits, and extends the sign', async (dataflow, packets, results) => {
  expect(await exchange({ ...shape, dataflow }, packets)).toEqual({ results, cause: 0n });
});

test('a short packet is padded with zeros, and a long one cut', async () => {
  expect(await exchange(shape, { a: rowsOfA, b: [rowsOfB[0]] })).toEqual({
    results: ['fffa0005', '0012fff1'],
    cause: 2n,
  });
  expect(await exchange(shape, { a: rowsOfA, b: [...rowsOfB, 0x0101n] })).toEqual({ results: rowsOfC, cause: 2n });
});
