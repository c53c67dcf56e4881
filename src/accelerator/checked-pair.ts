import { at, get, groupBy } from '../base/index.js';
import { anyOf, asReplica, bool, Builder, concat, HIGH, module, preserved, uint } from '../hdl/index.js';
import type { Bit, Instance, Module, Port, Value } from '../hdl/index.js';
import type { Monitor, Signal } from '../hdl/signals/index.js';
import { AGREES } from './wires.js';

/** So many bits are compared in one cycle. */
const MOST_BITS = 128;

function comparator(width: number): Module {
  const [word, about] = [uint(width), 'Compares what two copies give, while that counts.'];
  const inputs = { primary: word, replica: word, due: bool };
  return preserved(
    module(`comparator_${width}`, inputs, ({ primary, replica, due }) => ({ differs: due.and(primary.ne(replica)) }), {
      role: 'checker',
      about,
    }),
  );
}

function inRuns(ports: readonly Port[]): Port[][] {
  const runs: Port[][] = [[]];
  for (const port of ports) {
    const bits = at(runs, runs.length - 1).reduce((total, { type }) => total + type.width, 0);
    if (bits > 0 && bits + port.type.width > MOST_BITS) runs.push([]);
    at(runs, runs.length - 1).push(port);
  }
  return runs;
}

/**
 * Two copies of a module in lockstep, whose alarm comes in the very next cycle. That is still too late for the outputs that
 * the `urgent` bits qualify, so `AGREES` says at once whether those are sound.
 */
export function checkedPair(original: Module, urgent: readonly Signal<1>[], monitor: Monitor): Module {
  const [{ name, outputs }, copy] = [original, asReplica(original)];
  const m = new Builder(`${name}_pair`, { about: `Two copies of ${name} in lockstep.` });
  const [primary, replica] = ['primary', 'replica'].map((label) =>
    m.instance(label, copy).linkAll((port) => m.read(port)),
  ) as [Instance, Instance];
  for (const port of outputs) m.drive(port, primary.read(port));

  const [probe, state] = [monitor.probe(m, name), m.group('For each comparator, whether the copies differed.')];
  const isUrgent = (port: Port): boolean => urgent.some(({ key }) => key === (port.qualifier ?? port).key);
  const runs = [...groupBy(outputs, (port) => port.qualifier?.key ?? isUrgent(port)).values()].flatMap(inRuns);
  const findings = runs.map((ports, number): { differs: Bit; stored: Bit; isUrgent: boolean } => {
    const givenBy = (instance: Instance): Value => concat(ports.map((port) => instance.read(port)));
    const [first, left, right] = [at(ports, 0), givenBy(primary), givenBy(replica)];
    const due = probe.due(first.qualifier ? primary.read(first.qualifier) : HIGH);
    const compared = { primary: probe.walked(left), replica: probe.blank(right), due };
    const differs = get(
      m.instance(`comparator_${number}`, comparator(left.type.width)).link(compared).outputs,
      'differs',
    ).as(bool);
    const stored = state.register(`differed_${number}`, bool, { role: 'checker' }).set(differs);
    return { differs, stored, isUrgent: isUrgent(first) };
  });
  m.drive(AGREES, anyOf(findings.flatMap((found) => (found.isUrgent ? found.differs : []))).not());
  monitor.raise(m, 'fault', name, anyOf(findings.map(({ stored }) => stored)));
  return m.finish();
}
