import { expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import {
  alarm,
  asSink,
  axiStream,
  connect,
  flag,
  group,
  inner,
  Part,
  signal,
  status,
} from '../../src/hdl/signals/index.js';
import { uint } from '../../src/hdl/type.js';

const [A, B, C] = ['a', 'b', 'c'].map((key) => signal(key, uint(4)));

/** A part that drives `to` with the inverse of `from`. */
function inverter(name, from, to) {
  const m = new Part(name);
  m.drive(to, m.read(from).not());
  return m.finish();
}

const joined = (parts, ports = { inputs: [A], outputs: [C] }) => connect('top', parts, ports, {});

test('parts are joined by their signals, in any order', () => {
  const top = joined([inverter('second', B, C), inverter('first', A, B)]);
  expect(new Simulator(top).cycle({ a: 5n })).toEqual({ c: 5n });
});

test.each([
  [
    'an unknown signal',
    [inverter('first', A, B), inverter('second', signal('bb', uint(4)), C)],
    'second reads bb, which is no input',
  ],
  ['an undriven output', [inverter('first', A, B)], 'no part drives the output c'],
  ['two drivers', [inverter('first', A, C), inverter('second', A, C)], 'c is driven twice, by first and by second'],
  [
    'a driven input',
    [inverter('first', B, A), inverter('second', A, C)],
    'a is driven twice, by an input and by first',
  ],
  [
    'a reader that is too narrow',
    [inverter('first', A, B), inverter('second', signal('b', uint(2)), C)],
    'is uint(2), but its value',
  ],
  [
    'an unknown signal in a group',
    [group('some', [inverter('first', B, C)], [C], {})],
    'some reads b, which is no input',
  ],
])('%s fails as the design is built', (_, parts, message) => {
  expect(() => joined(parts)).toThrow(message);
});

test('a part drives a signal once, and reads it as one type', () => {
  const m = new Part('part');
  m.drive(B, m.read(A));
  expect(() => m.drive(B, m.read(A))).toThrow('drives b twice');
  expect(() => m.read(signal('a', uint(5)))).toThrow('reads a as two types');
});

test('a part can stand between another and its port', () => {
  const top = joined([{ module: inverter('core', A, C), behind: [C] }, inverter('adapter', inner(C), C)]);
  expect(new Simulator(top).cycle({ a: 3n })).toEqual({ c: 3n });
});

test('alarms are merged and status ports pass through, without being listed', () => {
  const [x, y, shown] = [flag('x'), flag('y'), status({ key: 'shown', use: 'state' }, uint(4))];
  const parts = [
    inverter('first', x, alarm('fault')),
    inverter('second', y, alarm('fault')),
    inverter('third', A, shown),
  ];
  const simulator = new Simulator(joined(parts, { inputs: [x, y, A], outputs: [] }));
  expect(simulator.cycle({ x: 1n, y: 0n })).toEqual({ [alarm('fault').key]: 1n, shown: 15n });
  expect(simulator.cycle({ x: 1n, y: 1n })[alarm('fault').key]).toBe(0n);
});

test("a stream's unused signals are no ports", () => {
  const axis = axiStream('s_axis_x', 1);
  const { inputs, outputs } = joined([inverter('sink', axis.valid, axis.ready)], asSink(axis));
  expect([...inputs, ...outputs].map(({ key }) => key)).toEqual(['s_axis_x_tvalid', 's_axis_x_tready']);
});
