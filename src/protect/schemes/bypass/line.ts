import { busOf, constantSource, controlSource, isStrobe, moduleOf, requestOf } from '../../../array/index.js';
import type { Link, Outlet, Pe, Source, SystolicArray } from '../../../array/index.js';
import { at, cached, count, get, known, own } from '../../../base/index.js';
import { bool, constant, onesIn, runningOf, uint, type Value } from '../../../hdl/index.js';
import { signal, type Signal } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';
import type { Consequences } from '../../passes/fault-map.js';

// A line of identical cells. Each bypassed cell moves the later PEs one place on, and a cycle later.

/** For each PE of the array, a bit that is high if this many cells before it are bypassed. */
export function shifted(shift: number, needed: number): Signal {
  return signal(`shifted_${shift}`, uint(needed));
}

export function shiftsFor(needed: number, spares: number, dead: Value): Consequences {
  // The cells with at least `shift` dead ones before them.
  let behind = constant(0, dead.type).not();
  const stored = count(spares + 1).map((shift) => {
    const further = runningOf(dead.and(behind).shl(1).wrap(dead.type), 'or').named(`after_${shift + 1}_dead`);
    const value = behind
      .and(further.not())
      .and(dead.not())
      .bits(needed + shift - 1, shift);
    behind = further;
    return { wire: shifted(shift, needed), value, ofEmptyMap: shift === 0 ? (1n << BigInt(needed)) - 1n : 0n };
  });
  return { stored, lacksSpares: onesIn(dead).gt(spares) };
}

function mux(when: Source, then: Source, otherwise: Source, name?: string): Source {
  return { kind: 'select', operands: [when, then, otherwise], name };
}

function later(name: string, value: Source, stage: number): Source {
  return { kind: 'register', name, operands: [value, controlSource({ kind: 'move', at: stage + 1 })] };
}

/** The pass from a one-way line to one with spares. It is the same under either shell. */
export class SparedLine {
  readonly #places: ReadonlyMap<string, number>;
  readonly #cells: readonly Omit<Pe, 'inputs'>[];
  readonly #channels = new Map<string, Source[]>();

  constructor(
    private readonly line: SystolicArray,
    private readonly spares: number,
  ) {
    const { variant, time } = at(line.pes, 0);
    this.#places = new Map(line.pes.map(({ site }, place) => [site.join(), place]));
    // A bypass takes a stage just as a PE does, so a cell's strobes are the same whichever PE it stands for.
    const timeOf = (cell: number): number => line.pes[cell]?.time ?? time + cell;
    this.#cells = count(line.pes.length + spares).map((cell) => ({ site: [cell], time: timeOf(cell), variant }));
  }

  array(): SystolicArray {
    const { line, spares } = this;
    const ports = moduleOf(at(line.pes, 0).variant).inputs.filter((port) => !isStrobe(port));
    return {
      ...line,
      about: 'A line of like cells, each of which can be bypassed.',
      pes: this.#cells.map((pe, cell) => ({
        ...pe,
        inputs: Object.fromEntries(ports.map((port) => [port.key, this.#input(port, cell)])),
      })),
      outlets: line.outlets.map((outlet) => ({ ...outlet, source: this.#result(outlet), at: outlet.at + spares })),
      operations: () => line.operations().map((operation) => ({ ...operation, site: [this.#placeOf(operation.site)] })),
    };
  }

  #placeOf(site: Point): number {
    return known(this.#places, site.join());
  }

  /** The PEs whose work a cell may do. */
  #pesOf(cell: number): number[] {
    return count(this.spares + 1).flatMap((shift) => (this.line.pes[cell - shift] ? cell - shift : []));
  }

  #serves(cell: number, pe: number): Source {
    return { kind: 'input', signal: shifted(cell - pe, this.line.pes.length), bit: pe };
  }

  #input({ key, type }: Signal, cell: number): Source {
    const sources = this.line.pes.map(({ inputs }) => own(inputs, key));
    // Inputs from outside the line are delayed by a cycle for each bypassed cell.
    const offers = this.#pesOf(cell).flatMap((pe) => {
      const [source, { time }] = [sources[pe], at(this.line.pes, pe)];
      if (!source || source.kind === 'link') return [];
      const late = count(cell - pe).reduce<Source>(
        (value, step) => later(`${key}_${pe}_d${step + 1}`, value, time + step),
        source,
      );
      return [[this.#serves(cell, pe), late] as const];
    });
    const [user, first] = [sources.findIndex((source) => source?.kind === 'link'), sources[0]];
    const link = sources[user];
    if (link?.kind !== 'link') return busOf(type, offers);
    if (this.#placeOf(link.from) === user) return { ...link, from: [cell] };

    const [handed, fed] = [this.#channel(link)[cell - 1], first?.kind === 'constant' ? first : busOf(type, offers)];
    if (!handed) return fed;
    return first && cell <= this.spares ? mux(this.#serves(cell, 0), fed, handed) : handed;
  }

  /** Prasanna Kumar and Tsai's bypass: on each channel, a cell that is out of use is one register. */
  #channel(link: Link): Source[] {
    return cached(this.#channels, link.port, () => {
      const links: Source[] = [{ ...link, from: [0] }];
      for (let cell = 1; cell < this.#cells.length - 1; cell++) {
        const works: Source = { kind: 'bus', operands: this.#pesOf(cell).map((pe) => this.#serves(cell, pe)) };
        const bypassed: Source = {
          kind: 'register',
          name: `${link.port}_past_${cell}`,
          operands: [at(links, cell - 1), this.#enable(link, cell)],
        };
        links.push(mux(works, { ...link, from: [cell] }, bypassed, `${link.port}_after_${cell}`));
      }
      return links;
    });
  }

  /** That register takes a value when the cell's own would. */
  #enable({ stream }: Link, cell: number): Source {
    const pe = at(this.#cells, cell);
    const channel = pe.variant.kind === 'cell' && stream ? get(pe.variant.channels, stream.name) : undefined;
    const when = channel?.register ? channel.register.when : channel?.supplies[0]?.through?.[0]?.when;
    return when && isStrobe(when) ? controlSource(requestOf(when, pe)) : constantSource(bool, 1n);
  }

  /** A PE's result, delayed to the latency that it has with every spare in use. */
  #result({ source, at: stage }: Outlet): Source {
    if (source.kind !== 'link') throw new RangeError('internal: a result of a line must come straight from its PE');
    const pe = this.#placeOf(source.from);
    return count(this.spares).reduce<Source>(
      (earlier, late) =>
        mux(
          this.#serves(pe + late + 1, pe),
          { ...source, from: [pe + late + 1] },
          later(`${source.port}_${pe}_d${late + 1}`, earlier, stage + late),
        ),
      { ...source, from: [pe] },
    );
  }
}
