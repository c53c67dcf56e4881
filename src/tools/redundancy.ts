import { cached, chunks } from '../base/index.js';
import { rtlFiles } from '../emit/index.js';
import { logicBehind, type Circuit, type Net, type StuckAt } from '../faults/index.js';
import { anyOf, Builder, uint, type Bit, type Module } from '../hdl/index.js';
import { BITS } from './netlist.js';
import { RESULT, type Yosys } from './yosys.js';

const FAULTS_PER_RUN = 64;
const SECONDS_PER_PROOF = 10;

/** The nets that a fault can change. */
function downstream({ net, pin }: StuckAt, readers: ReadonlyMap<Net, readonly Net[]>): Set<Net> {
  const reached = new Set([pin?.gate.output ?? net]);
  for (const changed of reached) for (const next of readers.get(changed) ?? []) reached.add(next);
  return reached;
}

/** For each fault an output that is high where it changes an output or a flip-flop's input. All else is shared. */
function miter(circuit: Circuit, inputs: readonly Net[], outputs: readonly Net[], faults: readonly StuckAt[]): Module {
  const { gates, flipFlops } = circuit;
  const m = new Builder('miter');
  const free = [...inputs, ...flipFlops.map(({ output }) => output)];
  const word = m.input('free', uint(free.length));
  const sound = logicBehind(BITS, gates, new Map(free.map((net, bit) => [net, word.bit(bit)])));
  const readers = new Map<Net, Net[]>();
  for (const gate of gates) for (const net of gate.inputs) cached(readers, net, () => []).push(gate.output);
  const differences = faults.map((fault, index): [string, Bit] => {
    const changed = downstream(fault, readers);
    const cone = gates.filter(({ output }) => changed.has(output));
    const given = cone.flatMap((gate) => gate.inputs.filter((net) => !changed.has(net)));
    const faulty = logicBehind(BITS, cone, new Map(given.map((net) => [net, sound(net)])), fault);
    const ends = [...outputs, ...flipFlops.map(({ input }) => input)].filter((net) => changed.has(net));
    return [`differs_${index}`, anyOf(ends.map((net) => sound(net).xor(faulty(net))))];
  });
  return m.finish(Object.fromEntries(differences));
}

function verdictsIn(log: string): string[] {
  return log.match(/SUCCESS!|FAIL!|TIMEOUT!/g) ?? [];
}

/** The faults that Yosys proves to change nothing, whatever the inputs and the state. No test can find those. */
export async function redundantAmong(
  yosys: Yosys,
  circuit: Circuit,
  { inputs, outputs }: Readonly<Record<'inputs' | 'outputs', readonly Net[]>>,
  faults: readonly StuckAt[],
): Promise<StuckAt[]> {
  const redundant: StuckAt[] = [];
  for (const batch of chunks(faults, FAULTS_PER_RUN)) {
    const top = miter(circuit, inputs, outputs, batch);
    const proofs = top.outputs.map(({ name }) => `sat -timeout ${SECONDS_PER_PROOF} -prove ${name} 0 w:${name} %ci*`);
    // In one piece, since the WebAssembly build cannot append to a file.
    const log = await yosys.run(rtlFiles(top, []), `tee -q -o ${RESULT} script proofs.ys`, {
      helpers: { 'proofs.ys': `${proofs.join('\n')}\n` },
      isWhole: (result) => verdictsIn(result).length === batch.length,
    });
    const verdicts = verdictsIn(log);
    redundant.push(...batch.filter((_, index) => verdicts[index] === 'SUCCESS!'));
  }
  return redundant;
}
