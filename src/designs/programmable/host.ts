import { tryAssembling, type Assembly } from './assembler.js';
import { OPCODES } from './instructions.js';
import type { Size } from './lattice.js';
import { apply, evaluate, type Program, type Term } from './program.js';

type Below = (limit: number) => number;
type Inputs = Readonly<Record<'load' | 'in_data' | 'in_valid' | 'out_ready', bigint>>;
type Outputs = Readonly<Record<'loading' | 'in_ready' | 'out_data' | 'out_valid', bigint>>;

interface Loadable {
  readonly program: Program;
  readonly assembly: Assembly;
}

/** By lane, the bytes that have yet to pass. */
type Queues = Map<number, number[]>;

const [ITEMS, CORNERS] = [8, [0, 1, 0x80, 0xff]];

const isSet = (bits: bigint, lane: number): boolean => ((bits >> BigInt(lane)) & 1n) === 1n;
const isDone = (queues: Queues): boolean => [...queues.values()].every(({ length }) => length === 0);

function randomProgram(operations: number, below: Below): Program {
  const inputs = ['a', 'b', 'c'];
  const terms: Term[] = [...inputs];
  const outputs = new Map<string, Term>();
  const named = Object.values(OPCODES);
  for (let made = 0; made < operations; made++) {
    const [a, b] = [terms[terms.length - 1 - below(3)], terms[below(terms.length)]];
    const term = apply(below(2) ? (named[below(named.length)] ?? 0) : below(64), a, b, below(5) ? 'result' : 'status');
    terms.push(term);
    // Added to an input, so that a constant does not make it endless.
    if (made === operations - 1 || below(4) === 0)
      outputs.set(`y${made}`, follows(term) ? term : apply(OPCODES.add, term, 'a'));
  }
  return { name: 'a random program', inputs, outputs };
}

function follows(term: Term | undefined): boolean {
  return typeof term === 'object' ? follows(term.of.a) || follows(term.of.b) : term !== undefined;
}

/** The testbench's host. It loads one program after another, and expects of each what its expressions say. */
export class Host {
  #due: Queues = new Map();

  constructor(
    private readonly size: Size,
    private readonly given?: Loadable,
  ) {}

  stimulus(below: Below): (cycle: number, before?: Outputs) => Inputs {
    const lanes = 2 * (this.size.rows + this.size.cols - 1);
    let [queues, offered, next] = [new Map() as Queues, 0n, this.#choose(below)];
    let phase: 'asking' | 'loading' | 'draining' | 'running' = 'asking';
    this.#due = new Map();
    return (_, before) => {
      const taken = offered & (before?.in_ready ?? 0n);
      for (const [lane, queue] of queues) if (isSet(taken, lane)) queue.shift();
      offered &= ~taken;
      if (phase === 'asking' && before?.loading) {
        const { beats } = next.assembly;
        queues = new Map(Array.from({ length: lanes }, (_, lane) => [lane, beats.flatMap((beat) => beat[lane] ?? [])]));
        phase = 'loading';
      } else if (phase === 'loading' && isDone(queues)) phase = 'draining';
      else if (phase === 'draining' && !before?.loading) [queues, phase] = [this.#start(next, below), 'running'];
      else if (phase === 'running' && isDone(this.#due)) {
        queues = new Map();
        [offered, next, phase] = [0n, this.#choose(below), 'asking'];
      }

      let [data, ready] = [0n, 0n];
      for (let lane = 0; lane < lanes; lane++) {
        const [byte, bit] = [queues.get(lane)?.[0], 1n << BigInt(lane)];
        if (byte !== undefined && below(4) > 0) offered |= bit;
        data |= BigInt(offered & bit ? (byte ?? 0) : below(256)) << BigInt(8 * lane);
        if (!this.#due.has(lane) || below(4) > 0) ready |= bit;
      }
      return {
        load: BigInt(phase === 'asking' || phase === 'loading'),
        in_data: data,
        in_valid: offered,
        out_ready: ready,
      };
    };
  }

  /** It leaves the timing to the array, unless that has stopped. */
  judge(): (inputs: Inputs, shown: Outputs) => Partial<Outputs> {
    const patience = 40 * (this.size.rows + this.size.cols) + 8 * this.size.rows * this.size.cols;
    let idle = 0;
    return ({ in_valid, out_ready }, shown) => {
      let [data, valid] = [shown.out_data, shown.out_valid];
      idle = in_valid & shown.in_ready ? 0 : idle + 1;
      for (const [lane, queue] of this.#due) {
        const [byte, place] = [queue[0], BigInt(8 * lane)];
        if (byte === undefined) valid &= ~(1n << BigInt(lane));
        if (byte === undefined || !isSet(valid, lane)) continue;
        data = (data & ~(0xffn << place)) | (BigInt(byte) << place);
        if (!isSet(out_ready, lane)) continue;
        queue.shift();
        idle = 0;
      }
      if (shown.loading) this.#due = new Map();
      return { out_data: data, out_valid: valid, ...(idle > patience && { loading: 1n - shown.loading }) };
    };
  }

  #choose(below: Below): Loadable {
    let found = this.given;
    for (let most = Math.ceil(Math.sqrt(2 * this.size.rows * this.size.cols)); !found; most = Math.max(1, most - 1)) {
      const program = randomProgram(most, below);
      const assembly = tryAssembling(program, this.size, { rounds: 1, moves: 400 });
      found = assembly && { program, assembly };
    }
    return found;
  }

  #start({ program, assembly }: Loadable, below: Below): Queues {
    const byte = (): number => CORNERS[below(4 * CORNERS.length)] ?? below(256);
    const items = Array.from({ length: ITEMS }, () => new Map(program.inputs.map((name) => [name, byte()])));
    const column = (rows: readonly Map<string, number>[], name: string): number[] =>
      rows.flatMap((row) => row.get(name) ?? []);
    const results = items.map((item) => evaluate(program, item));
    this.#due = new Map(assembly.outputs.map(({ name, lane }) => [lane, column(results, name)]));
    return new Map(assembly.inputs.flatMap(({ name, lanes }) => lanes.map((lane) => [lane, column(items, name)])));
  }
}
